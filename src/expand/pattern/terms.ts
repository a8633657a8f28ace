import type { CharTest } from "./types.ts";

type Kind = "nothing" | "empty" | "everything" | "char" | "sequence" | "either" | "repeat" | "not";

/** A set of strings. It is also a state of the automaton: what the rest of the subject has to be. */
export class Term {
  /** The steps already worked out, for ASCII and for all other characters. */
  asciiSteps: (Term | undefined)[] = [];
  otherSteps: Map<number, Term> | undefined;

  constructor(
    readonly id: number,
    readonly kind: Kind,
    readonly parts: readonly Term[],
    readonly matchesEmpty: boolean,
    readonly accepts?: CharTest,
  ) {}
}

/** How many terms may pile up before those no longer in use are dropped. */
const SPARE_TERMS = 4000;

const keyOf = (kind: Kind, parts: readonly Term[]): string => `${kind}${parts.map((part) => part.id)}`;

/**
 * Builds terms and their Brzozowski derivatives. Equal terms are one object, so remembering the
 * derivatives builds a deterministic automaton as the subject needs it. Nothing backtracks, and
 * `!(…)` is as easy as any other group.
 */
export class Terms {
  readonly nothing = new Term(0, "nothing", [], false);
  readonly empty = new Term(1, "empty", [], true);
  readonly everything = new Term(2, "everything", [], true);
  private nextId = 3;
  private readonly known = new Map<string, Term>();
  private capacity = SPARE_TERMS;

  char(accepts: CharTest): Term {
    return new Term(this.nextId++, "char", [], false, accepts);
  }

  sequence(head: Term, tail: Term): Term {
    if (head === this.nothing || tail === this.nothing) return this.nothing;
    if (head === this.empty) return tail;
    if (tail === this.empty) return head;
    return this.shared("sequence", [head, tail], head.matchesEmpty && tail.matchesEmpty);
  }

  either(choices: readonly Term[]): Term {
    const distinct = new Set<Term>();
    for (const choice of choices) {
      if (choice.kind === "either") for (const part of choice.parts) distinct.add(part);
      else if (choice !== this.nothing) distinct.add(choice);
    }
    if (distinct.has(this.everything)) return this.everything;
    const parts = [...distinct].sort((a, b) => a.id - b.id);
    if (parts.length < 2) return parts[0] ?? this.nothing;
    const matchesEmpty = parts.some((part) => part.matchesEmpty);
    return this.shared("either", parts, matchesEmpty);
  }

  repeat(term: Term): Term {
    return term === this.everything || term.kind === "repeat" ? term : this.shared("repeat", [term], true);
  }

  not(term: Term): Term {
    if (term === this.nothing) return this.everything;
    if (term === this.everything) return this.nothing;
    return term.kind === "not" ? term.parts[0] : this.shared("not", [term], !term.matchesEmpty);
  }

  /** What may follow a character at the start of a string of `term`. */
  step(term: Term, code: number): Term {
    let next = code < 0x80 ? term.asciiSteps[code] : term.otherSteps?.get(code);
    if (next) return next;
    next = this.derive(term, code);
    if (code < 0x80) term.asciiSteps[code] = next;
    else term.otherSteps = (term.otherSteps ?? new Map()).set(code, next);
    return next;
  }

  get isCrowded(): boolean {
    return this.known.size > this.capacity;
  }

  /** Bounds memory, since a pattern such as `*a??????????` has exponentially many states. */
  keepOnly(roots: readonly Term[]): void {
    this.known.clear();
    const reached = new Set(roots);
    for (const term of reached) {
      term.asciiSteps = [];
      term.otherSteps = undefined;
      if (term.parts.length > 0) this.known.set(keyOf(term.kind, term.parts), term);
      for (const part of term.parts) reached.add(part);
    }
    this.capacity = 2 * this.known.size + SPARE_TERMS;
  }

  private shared(kind: Kind, parts: readonly Term[], matchesEmpty: boolean): Term {
    const key = keyOf(kind, parts);
    let term = this.known.get(key);
    if (!term) {
      term = new Term(this.nextId++, kind, parts, matchesEmpty);
      this.known.set(key, term);
    }
    return term;
  }

  private derive(term: Term, code: number): Term {
    switch (term.kind) {
      case "nothing":
      case "empty":
        return this.nothing;
      case "everything":
        return term;
      case "char":
        return term.accepts?.(code) ? this.empty : this.nothing;
      case "not":
        return this.not(this.step(term.parts[0], code));
      case "repeat":
        return this.either(this.eachThen(this.step(term.parts[0], code), term));
      case "either":
      case "sequence":
        return this.deriveChoices(term, code);
    }
  }

  /** Walks with a work list, since a sequence nests as deeply as the pattern is long. */
  private deriveChoices(term: Term, code: number): Term {
    const choices: Term[] = [];
    const pending = new Set(term.kind === "either" ? term.parts : [term]);
    for (const choice of pending) {
      if (choice.kind !== "sequence") {
        choices.push(this.step(choice, code));
        continue;
      }
      const [head, tail] = choice.parts;
      for (const next of this.eachThen(this.step(head, code), tail)) choices.push(next);
      if (head.matchesEmpty) pending.add(tail);
    }
    return this.either(choices);
  }

  /** Keeping choices at the top lets `either` merge equal ones, which keeps states small. */
  private eachThen(heads: Term, tail: Term): Term[] {
    return (heads.kind === "either" ? heads.parts : [heads]).map((head) => this.sequence(head, tail));
  }
}
