import { charWidth } from "../../base/bytes.ts";
import { Automaton } from "./automaton.ts";
import { DirectMatcher } from "./direct.ts";
import { type Node, type Pattern, type Span, UTF8 } from "./types.ts";

/** Up to this length, trying every start costs less than a pass to find the good ones. */
const SHORT_SUBJECT = 64;

/** How many bytes a pattern may match directly before an automaton is worth building. */
const DIRECT_BUDGET = 2000;

/** Kept between calls, because replacing every match searches one subject again and again. */
let lastSearch: { pattern: Pattern; subject: string; starts: Uint8Array } | undefined;

/** Matches any pattern. Each automaton is built when first needed. */
export class GeneralPattern implements Pattern {
  private forward: Automaton | undefined;
  private backward: Automaton | undefined;
  private startFinder: Automaton | undefined;
  private readonly direct: DirectMatcher | undefined;
  private budget = DIRECT_BUDGET;

  constructor(
    private readonly nodes: readonly Node[],
    private readonly flags: number,
    private readonly searches: "everywhere" | "before the end" | "nowhere",
  ) {
    this.direct = DirectMatcher.for(nodes, flags);
  }

  matches(subject: string): boolean {
    return this.endFrom(subject, 0, true) === subject.length;
  }

  prefixEnd(subject: string, longest: boolean): number {
    return this.endFrom(subject, 0, longest);
  }

  suffixStart(subject: string, longest: boolean): number {
    const direct = this.directFor(subject.length ** 2);
    if (direct) {
      let found = -1;
      for (let start = 0; start <= subject.length; start += this.widthAt(subject, start)) {
        if (direct.run(subject, start, true) === subject.length) found = start;
        if (found >= 0 && longest) break;
      }
      return found;
    }
    this.backward ??= new Automaton(this.nodes, this.flags, true);
    return this.backward.run(subject, subject.length, longest);
  }

  find(subject: string, from: number): Span | undefined {
    if (this.searches === "nowhere") return undefined;
    const last = this.searches === "everywhere" ? subject.length : subject.length - 1;
    const starts = subject.length > SHORT_SUBJECT ? this.startsIn(subject) : undefined;
    for (let start = from; start <= last; start += this.widthAt(subject, start)) {
      if (starts?.[start] === 0) continue;
      const end = this.endFrom(subject, start, true);
      if (end >= 0) return { start, end };
    }
    return undefined;
  }

  private widthAt(subject: string, index: number): number {
    return this.flags & UTF8 ? charWidth(subject, index) : 1;
  }

  private directFor(cost: number): DirectMatcher | undefined {
    if (cost >= this.budget) return undefined;
    this.budget -= cost + 1;
    return this.direct;
  }

  private endFrom(subject: string, start: number, longest: boolean): number {
    const direct = this.directFor(subject.length - start);
    if (direct) return direct.run(subject, start, longest);
    this.forward ??= new Automaton(this.nodes, this.flags, false);
    return this.forward.run(subject, start, longest);
  }

  /** Marks every position where a match starts, in one pass from the end. */
  private startsIn(subject: string): Uint8Array {
    if (lastSearch?.pattern !== this || lastSearch.subject !== subject) {
      const starts = new Uint8Array(subject.length + 1);
      this.startFinder ??= new Automaton([...this.nodes, { kind: "star" }], this.flags, true);
      this.startFinder.run(subject, subject.length, true, starts);
      lastSearch = { pattern: this, subject, starts };
    }
    // An equal string at another address would be compared in full on every call.
    lastSearch.subject = subject;
    return lastSearch.starts;
  }
}
