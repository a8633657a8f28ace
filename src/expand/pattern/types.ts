/** `?(…)`, `*(…)`, `+(…)`, `@(…)` and `!(…)` are groups. */
export const EXTGLOB = 1;
export const NOCASE = 2;
export const UTF8 = 4;
/** Match only a subject that starts with a dot, and only by a dot written in the pattern. */
export const HIDDEN_NAME = 8;
/** Wildcards do not match a slash, except a star that ends the pattern, as in bash's GLOBIGNORE. */
export const PATHNAME = 16;

export type Span = { start: number; end: number };

/** Positions are in bytes. */
export interface Pattern {
  matches(subject: string): boolean;
  /** Where the shortest or longest matching prefix ends, or -1. */
  prefixEnd(subject: string, longest: boolean): number;
  /** Where the shortest or longest matching suffix starts, or -1. */
  suffixStart(subject: string, longest: boolean): number;
  /** The leftmost match at or after `from`, as long as it can be. It may be empty. */
  find(subject: string, from: number): Span | undefined;
}

/** Tests one character: a byte, or in a UTF-8 locale what `codeAt` returns. */
export type CharTest = (code: number) => boolean;

export type GroupOperator = "?" | "*" | "+" | "@" | "!";

export type Node =
  | { kind: "text"; text: string }
  | { kind: "char"; accepts: CharTest; source: string }
  | { kind: "star" }
  | { kind: "group"; operator: GroupOperator; choices: Node[][] };
