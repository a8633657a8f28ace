/** The state of one pass through a script, and the ways in which it forks and joins. */
import type { Command, FunctionDefinition } from "../../syntax/tree.ts";
import type { Source } from "../source.ts";
import { visitCommand } from "./compound.ts";
import type { Options, Role, Subshell, Target, View, Visit } from "./model.ts";
import { INHERITED, joinViews, Streams } from "./streams.ts";
import { numberedSymbol, symbolFor } from "./symbols.ts";
import { type Binding, Variables } from "./variables.ts";

/** Past this many visits, or this deep, a function is followed only once and a loop is not tried out. */
const MOST_VISITS = 100_000;
const DEEPEST = 400;

export interface Call {
  readonly definition: FunctionDefinition;
  readonly caller?: Call;
  /** What its local variables hide. */
  readonly hidden: Map<string, Binding>;
  mayReturnEarly: boolean;
}

export interface State {
  streams: Streams;
  variables: Variables;
  readonly subshell?: Subshell;
  call?: Call;
  last?: Visit;
  hasExited: boolean;
}

export class Walk {
  readonly visits: Visit[] = [];
  readonly defined = new Set<FunctionDefinition>();
  readonly followed = new Set<FunctionDefinition>();
  /** Code that runs at some later time, such as a trap's. */
  readonly postponed: (() => void)[] = [];
  /** Whether any `cd` has been met. */
  hasMoved = false;
  /** Set during a pass over a loop that only finds out what it changes. */
  isTrial = false;
  private symbols = 0;
  private visited = 0;
  private depth = 0;
  state: State;

  constructor(readonly source: Source) {
    this.state = { streams: new Streams(INHERITED), variables: new Variables(this.fresh), hasExited: false };
  }

  readonly fresh = (): string => numberedSymbol(this.symbols++);

  get isSpent(): boolean {
    return this.visited > MOST_VISITS;
  }

  get isDeep(): boolean {
    return this.depth > DEEPEST;
  }

  private get options(): Options {
    const option = (name: string): boolean | undefined => {
      const { symbolic } = this.state.variables.get(name);
      return symbolic === "on" ? true : symbolic === "off" || symbolic === symbolFor(name) ? false : undefined;
    };
    return { errexit: option("-errexit"), pipefail: option("-pipefail"), lastpipe: option("-lastpipe") };
  }

  visit(node: Command, role: Role, parent?: Visit): Visit {
    const { streams, subshell, last, variables } = this.state;
    const repeats = parent && /^(?:while|for|select|arithmetic-for)$/.test(parent.node.kind);
    const visit: Visit = {
      node,
      role,
      parent,
      children: [],
      index: this.visits.length,
      end: 0,
      subshell,
      options: this.options,
      previous: last,
      loop: repeats && role !== "capture" && role !== "process" ? parent : parent?.loop,
      isForeign: role === "foreign" || (parent?.isForeign ?? false),
      folder: variables.get(".").symbolic,
      firstSymbol: this.symbols,
      before: streams.view,
      streams: streams.view,
      steps: [],
      words: [],
      reads: [],
    };
    if (!this.isTrial) this.visits.push(visit);
    parent?.children.push(visit);
    this.visited++;
    this.depth++;
    visitCommand(this, visit);
    this.depth--;
    visit.end = this.visits.length;
    return visit;
  }

  /** Runs something on a copy of the state, and gives that copy. */
  fork(run: () => void, subshell = this.state.subshell, view: View = this.state.streams.view): State {
    const outer = this.state;
    this.state = { ...outer, streams: new Streams(view), variables: outer.variables.layer(), subshell };
    run();
    const inner = this.state;
    this.state = outer;
    return inner;
  }

  inSubshell(reason: Subshell["reason"], slots: readonly (readonly [number, Target])[], run: () => Visit): Visit {
    const { subshell: outer, streams, variables, call } = this.state;
    let visit!: Visit;
    const inner = this.fork(
      () => {
        this.state.call = call && { ...call, hidden: new Map(call.hidden) };
        visit = run();
      },
      { reason, outer },
      slots.length > 0 ? new Map([...streams.view, ...slots]) : streams.view,
    );
    if (reason !== "foreign") variables.lose(inner.variables);
    return visit;
  }

  /** Exactly one of them runs. */
  oneOf(ways: readonly (() => void)[]): void {
    const { state } = this;
    const ends = ways.map((way) => this.fork(way));
    const going = ends.filter(({ hasExited }) => !hasExited);
    const kept = going.length > 0 ? going : ends;
    state.hasExited = going.length === 0;
    state.streams = new Streams(kept.map(({ streams }) => streams.view).reduce(joinViews));
    state.variables.join(kept.map(({ variables }) => variables));
  }

  /** A turn of a loop starts with whatever an earlier one may have left. */
  repeat(loop: Visit, turn: () => void): void {
    const { state } = this;
    const absorb = (end: State, keepsHistory: boolean): void => {
      state.variables.blur(end.variables, keepsHistory);
      state.streams = new Streams(joinViews(state.streams.view, end.streams.view));
    };
    if (this.isSpent) state.variables.forgetAll();
    else if (!this.isTrial) {
      const [children, reads] = [loop.children.length, loop.reads.length];
      this.isTrial = true;
      absorb(this.fork(turn), false);
      this.isTrial = false;
      loop.children.length = children;
      loop.reads.length = reads;
    }
    absorb(this.fork(turn), true);
  }
}
