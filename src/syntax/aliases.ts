import type { Statement, Word } from "unbash";
import { LIMITS, limitError } from "../base/limits.ts";
import { walkCommands } from "./walk.ts";

export interface Aliases {
  get(name: string): string | undefined;
}

interface Splice {
  readonly name: string;
  start: number;
  end: number;
}

/**
 * Text in which aliases are replaced one at a time. It is parsed again after each, since an alias may
 * hold any piece of syntax.
 */
export class AliasedText {
  private readonly splices: Splice[] = [];
  private nested = 0;
  /** How much longer the text is than the original. */
  growth = 0;

  constructor(public text: string) {}

  /** Whether this offset is in the value of an alias. */
  covers(offset: number): boolean {
    return this.splices.some(({ start, end }) => start <= offset && offset < end);
  }

  /** Replaces the first alias in these statements, and says whether there was one. */
  expandFirst(statements: readonly Statement[], aliases: Aliases): boolean {
    let first: Word | undefined;
    const consider = (word: Word | undefined): void => {
      if (!word || aliases.get(word.text) === undefined || (first && first.pos < word.pos)) return;
      const isOwnValue = this.splices.some(
        ({ name, start, end }) => name === word.text && start <= word.pos && word.pos < end,
      );
      if (!isOwnValue) first = word;
    };
    for (const statement of statements) {
      walkCommands(statement, (node) => {
        if (node.type === "Function" && node.name.pos === node.pos) consider(node.name);
        if (node.type === "Word" && this.followsBlankAlias(node.pos)) consider(node);
        if (node.type !== "Command") return;
        consider(node.name);
        for (const word of node.args) if (word.type === "Word" && this.followsBlankAlias(word.pos)) consider(word);
      });
    }
    if (first) this.replace(first, aliases.get(first.text) ?? "");
    return first !== undefined;
  }

  /** After an alias that ends in a blank, the next word may be an alias too. */
  private followsBlankAlias(offset: number): boolean {
    return this.splices.some(({ start, end }) => {
      return start < end && end <= offset && /^[ \t](?:[ \t]|\\\n)*$/.test(this.text.slice(end - 1, offset));
    });
  }

  private replace({ text: name, pos, end }: Word, value: string): void {
    if (this.covers(pos) && ++this.nested > LIMITS.nestedAliases)
      throw limitError(`${name}: more than the limit of ${LIMITS.nestedAliases} aliases inside aliases`);
    const growth = value.length - (end - pos);
    for (const splice of this.splices) {
      if (splice.start > pos) splice.start += growth;
      if (splice.end > pos) splice.end += growth;
    }
    this.splices.push({ name, start: pos, end: pos + value.length });
    this.text = this.text.slice(0, pos) + value + this.text.slice(end);
    this.growth += growth;
  }
}
