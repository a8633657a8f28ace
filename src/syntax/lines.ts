/** Takes out each backslash that ends a line, with its newline. The text must hold no single quotes that count. */
export function withoutContinuations(text: string): string {
  return text.includes("\\\n") ? text.replace(/\\[^]/g, (pair) => (pair === "\\\n" ? "" : pair)) : text;
}

/** Turns offsets in a text into line numbers. Quick when they are asked for roughly in order. */
export class Lines {
  constructor(
    private readonly text: string,
    /** The line that `offset` is on. */
    private line: number,
    private offset = 0,
  ) {}

  at(offset: number): number {
    const [from, to, step] = offset < this.offset ? [offset, this.offset, -1] : [this.offset, offset, 1];
    const between = this.text.slice(from, to);
    for (let at = between.indexOf("\n"); at >= 0; at = between.indexOf("\n", at + 1)) this.line += step;
    this.offset = offset;
    return this.line;
  }
}
