/** What is known of variables, in layers, so that a branch or a subshell costs only what it changes. */
import type { FunctionDefinition } from "../../syntax/tree.ts";
import type { Value, Visit, Write } from "./model.ts";
import { symbolFor } from "./symbols.ts";

/** An option is kept as `-pipefail`, the folder as `.` and a function as `name()`: all follow subshells alike. */
export interface Binding {
  readonly symbolic: string;
  readonly items?: readonly Value[];
  readonly captures?: readonly Visit[];
  readonly definition?: FunctionDefinition;
  readonly write?: Write;
  readonly lost?: Write;
}

const isVariable = (name: string): boolean => /^[A-Za-z_]\w*$/.test(name);

export class Variables {
  private readonly own = new Map<string, Binding>();
  /** Set once unseen code may have changed every variable. It tells their new values from the old. */
  private era: string | undefined;

  constructor(
    private readonly fresh: () => string,
    private readonly outer?: Variables,
  ) {}

  layer(): Variables {
    return new Variables(this.fresh, this);
  }

  get(name: string): Binding {
    for (let layer: Variables | undefined = this; layer; layer = layer.outer) {
      const binding = layer.own.get(name);
      if (binding) return binding;
      if (layer.era && isVariable(name)) return { symbolic: symbolFor(name + layer.era) };
    }
    return { symbolic: symbolFor(name) };
  }

  set(name: string, binding: Binding): void {
    this.own.set(name, binding);
  }

  forgetAll(): void {
    for (const name of this.own.keys()) if (isVariable(name)) this.own.delete(name);
    this.era = this.fresh();
  }

  /** Takes on the changes of one of these layers, without knowing which. */
  join(layers: readonly Variables[]): void {
    const joined = new Map<string, Binding>();
    const changes = new Map<string, Binding[]>();
    for (const { own } of layers)
      for (const [name, binding] of own) changes.set(name, [...(changes.get(name) ?? []), binding]);
    const forgetful = layers.find(({ era }) => era);
    for (const [name, changed] of changes) {
      const bindings = changed.length === layers.length ? changed : [...changed, (forgetful ?? this).get(name)];
      const [first] = bindings;
      const isAgreed = bindings.every(({ symbolic, items }) => symbolic === first.symbolic && items === first.items);
      const any = <K extends keyof Binding>(key: K) => bindings.find((binding) => binding[key])?.[key];
      // A branch that sets the variable again has put right what was lost before it.
      const lost = bindings.some(({ write, lost }) => !lost && write !== this.get(name).write)
        ? undefined
        : any("lost");
      const facts = { definition: any("definition"), write: any("write"), lost };
      joined.set(name, isAgreed ? { ...first, ...facts } : { symbolic: this.fresh(), ...facts });
    }
    if (forgetful) this.forgetAll();
    for (const [name, binding] of joined) this.own.set(name, binding);
  }

  /** Takes on the changes of a layer that ran any number of times, or only in part. */
  blur(layer: Variables, keepsHistory = true): void {
    if (layer.era) this.forgetAll();
    for (const [name, binding] of layer.own) {
      const before = this.get(name);
      if (binding.symbolic === before.symbolic && binding.write === before.write && !binding.lost) continue;
      const { write, lost } = keepsHistory ? binding : before;
      const symbolic = binding.lost && binding.symbolic === before.symbolic ? before.symbolic : this.fresh();
      this.own.set(name, { symbolic, definition: binding.definition, write, lost });
    }
  }

  /** Notes what a subshell has set, none of which is seen here. */
  lose(layer: Variables): void {
    for (const [name, { write, lost, symbolic }] of layer.own) {
      const before = this.get(name);
      const latest = lost ?? (write === before.write || symbolic === before.symbolic ? undefined : write);
      if (latest && isVariable(name)) this.own.set(name, { ...before, lost: latest });
    }
  }
}
