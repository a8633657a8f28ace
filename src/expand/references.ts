/** Words that name an element, as in `unset a["$key"]`. What receives them expands the subscript again. */
import { nameOf } from "../state/names.ts";
import { parseReference } from "../syntax/names.ts";
import type { Part, Word } from "../syntax/tree.ts";
import { readDeferred } from "../syntax/words.ts";
import { isAssociative, resolve } from "./access.ts";
import type { Context } from "./context.ts";

/** Makes a key come out of that second expansion as it went in. */
export function protectKey(key: string): string {
  return /^\w*$/.test(key) ? key : key.replace(/[$`\\'"[\]~<>]/g, "\\$&");
}

/** For a word that is written as `name[…]`: parts whose subscript is in effect expanded once. */
export function referenceParts({ text }: Word): Part[] | undefined {
  const { name, subscript } = parseReference(text) ?? {};
  if (subscript === undefined || !/[$`]/.test(subscript) || /^'.*'$/s.test(subscript)) return undefined;
  return [
    { kind: "text", text: `${name}[`, quoted: true },
    { kind: "subscript", parts: readDeferred(subscript, "word") },
    { kind: "text", text: "]", quoted: true },
  ];
}

/** A builtin's argument, in which `assoc_expand_once` makes the keys of associative arrays plain text. */
export function withLiteralKeys(context: Context, text: string): string {
  if (!context.options.assoc_expand_once) return text;
  return text.replace(/([A-Za-z_]\w*)\[([^][^\]]*)\]/g, (whole, name: string, key: string) =>
    isAssociative(resolve(context, nameOf(name))) ? `${name}[${protectKey(key)}]` : whole,
  );
}
