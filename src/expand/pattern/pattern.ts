/** In the source of a pattern, a backslash makes the next byte literal. */

import { RepeatCache } from "../../base/repeat-cache.ts";
import { GeneralPattern } from "./general.ts";
import { parsePattern } from "./parse.ts";
import { isSearchable, matcherForShape, TextPattern } from "./shapes.ts";
import { HIDDEN_NAME, type Node, type Pattern } from "./types.ts";

export { EXTGLOB, HIDDEN_NAME, NOCASE, PATHNAME, type Pattern, type Span, UTF8 } from "./types.ts";

const SPECIAL_ANYWHERE = /[\\*?[\]()|!@+^\-:=.]/;
const ALL_SPECIAL_ANYWHERE = /[\\*?[\]()|!@+^\-:=.]/g;
const NOT_PLAIN_TEXT = /[\\*?[(]/;
const CACHED_PATTERNS = 256;

/** Makes text literal wherever it lands in a pattern, inside brackets and groups too. */
export function escapePattern(text: string): string {
  return SPECIAL_ANYWHERE.test(text) ? text.replace(ALL_SPECIAL_ANYWHERE, "\\$&") : text;
}

export function unescapePattern(source: string): string {
  return source.includes("\\") ? source.replace(/\\(.)/gs, "$1") : source;
}

/**
 * Whether a word is subject to pathname expansion. bash counts `@(`, `+(` and `!(` even without
 * extglob, which shows under nullglob and failglob, so the option makes no difference.
 */
export function hasGlob(source: string): boolean {
  let inBrackets = false;
  for (let index = 0; index < source.length; index++) {
    const char = source[index];
    if (char === "*" || char === "?" || (char === "]" && inBrackets)) return true;
    if (char === "\\") index++;
    else if (char === "[") inBrackets = true;
    else if (char === "/") inBrackets = false;
    else if ((char === "@" || char === "+" || char === "!") && source[index + 1] === "(") return true;
  }
  return false;
}

const cachesByFlags: (RepeatCache<Pattern> | undefined)[] = [];

export function compilePattern(source: string, flags: number): Pattern {
  cachesByFlags[flags] ??= new RepeatCache(CACHED_PATTERNS);
  const cache = cachesByFlags[flags];
  let pattern = cache.get(source);
  if (!pattern) {
    pattern = compile(source, flags);
    cache.offer(source, pattern);
  }
  return pattern;
}

function compile(source: string, flags: number): Pattern {
  const isText = !(flags & HIDDEN_NAME) && !NOT_PLAIN_TEXT.test(source) && isSearchable(source, flags);
  if (isText) return new TextPattern(source);
  const nodes = parsePattern(source, flags);
  if (isMismeasured(nodes)) return new GeneralPattern(nodes, flags, "nowhere");
  // bash looks for a match at the very end of the subject only if the pattern starts with a star.
  const searches = source[0] === "*" ? "everywhere" : "before the end";
  return matcherForShape(nodes, flags) ?? new GeneralPattern(nodes, flags, searches);
}

/**
 * To replace a pattern of fixed length, bash tries only substrings of that length. It counts `[!]]`
 * as two characters, and so finds nothing.
 */
function isMismeasured(nodes: readonly Node[]): boolean {
  return (
    nodes.some((node) => node.kind === "char" && /^\[[!^]\]/.test(node.source)) &&
    nodes.every((node) => node.kind === "char" || node.kind === "text")
  );
}
