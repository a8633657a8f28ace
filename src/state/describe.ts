/** Variables as `declare -p` shows them. */
import { quoteDouble, quoteKey } from "../base/quoting.ts";
import { AssociativeArray, type ShellArray } from "./arrays.ts";
import * as Flag from "./variables.ts";

/** In the order that bash prints them. */
export const ATTRIBUTES: Readonly<Record<string, number>> = {
  a: Flag.INDEXED,
  A: Flag.ASSOCIATIVE,
  i: Flag.INTEGER,
  n: Flag.NAMEREF,
  r: Flag.READONLY,
  t: Flag.TRACED,
  x: Flag.EXPORTED,
  c: Flag.CAPITALIZED,
  l: Flag.LOWERCASE,
  u: Flag.UPPERCASE,
};

export function attributeLetters(flags: number): string {
  return Object.keys(ATTRIBUTES)
    .filter((letter) => flags & ATTRIBUTES[letter])
    .join("");
}

export function describeArray(array: ShellArray, utf8: boolean): string {
  const values = array.values();
  const pairs = array.keys().map((key, index) => `[${quoteKey(key, utf8)}]=${quoteDouble(values[index], utf8)}`);
  return `(${pairs.join(" ")}${array instanceof AssociativeArray && pairs.length > 0 ? " " : ""})`;
}

export function describeVariable(name: string, flags: number, value: Flag.Contents, utf8: boolean): string {
  const head = `declare -${attributeLetters(flags) || "-"} ${name}`;
  if (value === undefined) return head;
  return `${head}=${typeof value === "object" ? describeArray(value, utf8) : quoteDouble(String(value), utf8)}`;
}
