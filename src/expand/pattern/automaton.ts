import { charWidth, charWidthBefore, codeAt } from "../../base/bytes.ts";
import { foldCase, readChar } from "./brackets.ts";
import { type Term, Terms } from "./terms.ts";
import { type Node, UTF8 } from "./types.ts";

/** Runs a pattern over a subject in one direction, looking at each character once. */
export class Automaton {
  private readonly terms = new Terms();
  private readonly literals = new Map<number, Term>();
  private readonly initial: Term;

  constructor(
    nodes: readonly Node[],
    private readonly flags: number,
    private readonly backward: boolean,
  ) {
    this.initial = this.sequenceOf(nodes);
  }

  /**
   * Reads from a position and returns where the shortest or longest match stops, or -1. With `stops`,
   * it also marks every position at which a match stops.
   */
  run(subject: string, from: number, longest: boolean, stops?: Uint8Array): number {
    const { backward } = this;
    const { nothing, everything } = this.terms;
    const utf8 = (this.flags & UTF8) !== 0;
    const limit = backward ? 0 : subject.length;
    let found = -1;
    let index = from;
    for (let state = this.initial; state !== nothing; ) {
      if (state.matchesEmpty) {
        if (!longest) return index;
        if (stops) stops[index] = 1;
        else if (state === everything) return limit;
        found = index;
      }
      if (index === limit) break;
      let code = subject.charCodeAt(backward ? index - 1 : index);
      let width = 1;
      if (code >= 0x80 && utf8) {
        width = backward ? charWidthBefore(subject, index) : charWidth(subject, index);
        code = codeAt(subject, backward ? index - width : index, width);
      }
      index += backward ? -width : width;
      state = (code < 0x80 && state.asciiSteps[code]) || this.step(state, code);
    }
    return found;
  }

  private step(state: Term, code: number): Term {
    if (this.terms.isCrowded) this.terms.keepOnly([this.initial, state]);
    return this.terms.step(state, code);
  }

  private join(parts: Term[]): Term {
    if (!this.backward) parts.reverse();
    return parts.reduce((tail, head) => this.terms.sequence(head, tail), this.terms.empty);
  }

  private sequenceOf(nodes: readonly Node[]): Term {
    return this.join(nodes.flatMap((node) => this.termsOf(node)));
  }

  private termsOf(node: Node): Term | Term[] {
    const { terms } = this;
    if (node.kind === "text") return this.charsOf(node.text);
    if (node.kind === "char") return terms.char(node.accepts);
    if (node.kind === "star") return terms.everything;
    const once = terms.either(node.choices.map((choice) => this.sequenceOf(choice)));
    switch (node.operator) {
      case "@":
        return once;
      case "?":
        return terms.either([once, terms.empty]);
      case "*":
        return terms.repeat(once);
      case "+":
        return terms.sequence(once, terms.repeat(once));
      case "!":
        return terms.not(once);
    }
  }

  private charsOf(text: string): Term[] {
    const chars: Term[] = [];
    for (let index = 0; index < text.length; ) {
      const { code, end } = readChar(text, index, this.flags);
      const wanted = foldCase(code, this.flags);
      const char = this.literals.get(wanted) ?? this.terms.char((other) => foldCase(other, this.flags) === wanted);
      this.literals.set(wanted, char);
      chars.push(char);
      index = end;
    }
    return chars;
  }
}
