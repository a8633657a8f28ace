import { isAscii } from "../base/bytes.ts";
import { cString, declare } from "./libc.ts";

const regcomp = declare("int regcomp(void *compiled, void *source, int flags)");
const regexec = declare("int regexec(void *compiled, void *subject, size_t count, void *spans, int flags)");
const regfree = declare<void>("void regfree(void *compiled)");
const newlocale = declare<bigint | null>("void *newlocale(int mask, const char *name, void *base)");
const uselocale = declare<bigint>("void *uselocale(void *locale)");
const dlsym = declare<bigint | null>("void *dlsym(void *library, const char *name)");

const [REG_EXTENDED, REG_ICASE] = [1, 2];
const LC_CTYPE_MASK = 1;
const REGEX_T_BYTES = 128;
const CACHED_EXPRESSIONS = 64;

/** Where `regex_t` keeps its count of groups, and how many 32-bit words a `regoff_t` takes. */
type Layout = { groupCountAt: number; offsetWords: number };
const GLIBC: Layout = { groupCountAt: 48, offsetWords: 1 };
const MUSL: Layout = { groupCountAt: 0, offsetWords: 2 };

type Expression = { compiled: Buffer; groups: number; spans: Int32Array; offsetWords: number };

const cache = new Map<string, Expression>();
let layout: Layout | undefined;
let utf8Locale: bigint | null | undefined;
let scratch: Buffer | undefined;

function compile(source: string, ignoreCase: boolean): Expression | undefined {
  const compiled = Buffer.alloc(REGEX_T_BYTES);
  if (regcomp(compiled, cString(source), REG_EXTENDED | (ignoreCase ? REG_ICASE : 0)) !== 0) return undefined;
  layout ??= dlsym(null, "gnu_get_libc_version") === null ? MUSL : GLIBC;
  const { groupCountAt, offsetWords } = layout;
  const groups = compiled.readUInt32LE(groupCountAt) + 1;
  return { compiled, groups, spans: new Int32Array(2 * offsetWords * groups), offsetWords };
}

function cachedExpression(source: string, ignoreCase: boolean, wide: boolean): Expression | undefined {
  const key = (ignoreCase ? 1 : 0) + (wide ? 2 : 0) + source;
  let expression = cache.get(key);
  if (expression) return expression;
  expression = compile(source, ignoreCase);
  if (!expression) return undefined;
  if (cache.size >= CACHED_EXPRESSIONS) {
    const [[oldestKey, oldest]] = cache;
    regfree(oldest.compiled);
    cache.delete(oldestKey);
  }
  cache.set(key, expression);
  return expression;
}

/** Like `cString`, but good only until the next call, which saves an allocation for each match. */
function borrowedCString(bytes: string): Buffer {
  scratch ??= Buffer.allocUnsafeSlow(4096);
  if (bytes.length >= scratch.length) return cString(bytes);
  scratch[scratch.write(bytes, "latin1")] = 0;
  return scratch;
}

function match(source: string, subject: string, ignoreCase: boolean, wide: boolean): string[] | undefined | "invalid" {
  const expression = cachedExpression(source, ignoreCase, wide);
  if (!expression) return "invalid";
  const { compiled, groups, spans, offsetWords } = expression;
  if (regexec(compiled, borrowedCString(subject), groups, spans, 0) !== 0) return undefined;
  const texts: string[] = [];
  for (let at = 0; at < spans.length; at += 2 * offsetWords) {
    texts.push(spans[at] < 0 ? "" : subject.slice(spans[at], spans[at + offsetWords]));
  }
  return texts;
}

/** Matches a POSIX extended expression, and returns the match and its groups, "" for those not used. */
export function matchRegex(
  source: string,
  subject: string,
  ignoreCase: boolean,
  utf8: boolean,
): string[] | undefined | "invalid" {
  // The process's C locale gives the same answer for ASCII, and faster.
  if (!utf8 || (isAscii(subject) && isAscii(source))) return match(source, subject, ignoreCase, false);
  utf8Locale ??= newlocale(LC_CTYPE_MASK, "C.UTF-8", null) ?? newlocale(LC_CTYPE_MASK, "en_US.UTF-8", null);
  const previous = uselocale(utf8Locale);
  try {
    return match(source, subject, ignoreCase, true);
  } finally {
    uselocale(previous);
  }
}

function endsInsideBrackets(source: string): boolean {
  const closed = /\\.|\[\^?\]?(?:\[([:=.]).*?\1\]|[^\]])*(\])?/gs;
  return [...source.matchAll(closed)].some(([text, , close]) => text[0] === "[" && close === undefined);
}

/**
 * Makes a quoted part of the right side of `=~` literal. `before` is the expression so far: inside
 * brackets a backslash would be one more member, so none is added there.
 */
export function escapeRegex(text: string, before = ""): string {
  if (before.includes("[") && endsInsideBrackets(before)) return text;
  return text.replace(/[.[\\()*+?{|^$]/g, "\\$&");
}
