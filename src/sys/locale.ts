import { cString, declare } from "./libc.ts";
import { LIBC } from "./system.ts";
import { C } from "./tables/libc.ts";

const newlocale = declare<bigint | null>("void *newlocale(int mask, void *name, void *base)");
const langinfo = declare<string>("const char *nl_langinfo_l(int item, void *locale)");
const strcoll = declare("int strcoll_l(void *a, void *b, void *locale)");

export type Collation = (a: string, b: string) => number;

export const compareBytes: Collation = (a, b) => (a < b ? -1 : a === b ? 0 : 1);

const isPlain = (name: string): boolean => name === "" || name === "C" || name === "POSIX";
const encodings = new Map<string, boolean>();
const collations = new Map<string, Collation>();

/**
 * A locale that is not installed counts as C, as it does for every other program. musl has no need of
 * installing: it takes every name but C and POSIX for UTF-8, and no name too.
 */
export function isUtf8Locale(name: string): boolean {
  if (name === "") return LIBC === "musl";
  if (isPlain(name)) return false;
  let utf8 = encodings.get(name);
  if (utf8 === undefined) {
    const locale = newlocale(C.LC_CTYPE_MASK, cString(name), null);
    utf8 = locale !== null && langinfo(C.CODESET, locale) === "UTF-8";
    encodings.set(name, utf8);
  }
  return utf8;
}

export function collationOf(name: string): Collation {
  if (isPlain(name) || name.startsWith("C.")) return compareBytes;
  let collation = collations.get(name);
  if (!collation) {
    const locale = newlocale(C.LC_COLLATE_MASK, cString(name), null);
    collation = locale ? (a, b) => strcoll(cString(a), cString(b), locale) || compareBytes(a, b) : compareBytes;
    collations.set(name, collation);
  }
  return collation;
}

/** A name for which `collationOf` gives this order. */
export function nameOfCollation(collation: Collation): string {
  if (collation !== compareBytes) for (const [name, known] of collations) if (known === collation) return name;
  return "C";
}
