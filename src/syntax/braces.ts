import { checkNesting, checkValueSize, checkWordCount } from "../base/limits.ts";
import { readSequence, type Words } from "./brace-sequence.ts";

/** What stands in for a character that quoting hides from brace expansion. */
const HIDDEN = "_";

/** Expands the braces in a word's source into more source, or returns nothing if there are none to expand. */
export function expandBraces(source: string): string[] | undefined {
  if (!source.includes("{") || !source.includes("}") || !(source.includes(",") || source.includes("..")))
    return undefined;
  const words = readWord(source, hideQuoted(source), 0);
  checkWordCount(words.count, "brace expansion");
  checkValueSize(words.bytes, "brace expansion");
  const made = words.make();
  return made.length === 1 && made[0] === source ? undefined : made;
}

/** The end of the escape, quotation or substitution that starts at an index, or that index if none does. */
function quotedEnd(source: string, start: number): number {
  const closers: string[] = [];
  let index = start;
  do {
    const char = source[index];
    const next = source[index + 1];
    const closer = closers.at(-1);
    let width = 1;
    if (char === "\\" && closer !== "'") width = 2;
    else if (char === closer?.at(-1)) closers.pop();
    else if (closer === undefined || closer === ")" || closer === '"') {
      const inCode = closer !== '"';
      if (next === "(" && (char === "$" || (inCode && (char === "<" || char === ">")))) {
        closers.push(")");
        width = 2;
      } else if (inCode && char === "$" && next === "'") {
        closers.push("$'");
        width = 2;
      } else if (inCode && (char === "'" || char === '"' || char === "`")) closers.push(char);
      else if (closer === ")" && char === "(") closers.push(")");
      else if (closer === undefined) return start;
    }
    index += width;
  } while (closers.length > 0 && index < source.length);
  return Math.min(index, source.length);
}

/** The source with everything quoted blanked out, so that the braces and commas left all count. */
function hideQuoted(source: string): string {
  let outline = "";
  for (let index = 0; index < source.length; ) {
    const end = quotedEnd(source, index);
    outline += end > index ? HIDDEN.repeat(end - index) : source[index];
    index = Math.max(end, index + 1);
  }
  return outline;
}

/** The brace that closes a list or sequence: the first unmatched one after a comma or two dots. */
function findClose(outline: string, open: number): number {
  let depth = 0;
  let separated = false;
  for (let index = open + 1; index < outline.length; index++) {
    const char = outline[index];
    if (char === "{") depth++;
    else if (char === "}" && depth > 0) depth--;
    else if (char === "}" && separated) return index;
    else if (depth === 0 && (char === "," || (outline.startsWith("..", index) && outline[index + 2] !== "}"))) {
      separated = true;
    }
  }
  return -1;
}

function findBraces(source: string, outline: string, from: number): { open: number; close: number } | undefined {
  let parameterDepth = 0;
  for (let open = from; open < outline.length; open++) {
    if (outline[open] === "}" && parameterDepth > 0) parameterDepth--;
    if (outline[open] !== "{") continue;
    if (parameterDepth > 0 || outline[open - 1] === "$") {
      parameterDepth++;
      continue;
    }
    // A `{}` at the start of a word is left for find and xargs.
    if (outline[open + 1] === "}" && (open === from || /[ \t\n]/.test(source[open - 1]))) continue;
    const close = findClose(outline, open);
    if (close >= 0) return { open, close };
  }
  return undefined;
}

const only = (word: string): Words => ({ count: 1, bytes: word.length, make: () => [word] });

function readWord(source: string, outline: string, depth: number): Words {
  checkNesting(depth, "brace expansion");
  const factors: Words[] = [];
  let from = 0;
  for (let braces = findBraces(source, outline, 0); braces; braces = findBraces(source, outline, from)) {
    const { open, close } = braces;
    const body = source.slice(open + 1, close);
    if (open > from) factors.push(only(source.slice(from, open)));
    // Even a quoted or nested comma makes this a list, as in bash.
    if (body.replace(/\\./gs, "").includes(",")) factors.push(readList(body, outline.slice(open + 1, close), depth));
    else factors.push(readSequence(body) ?? only(`{${body}}`));
    from = close + 1;
  }
  if (from < source.length || from === 0) factors.push(only(source.slice(from)));
  const count = factors.reduce((product, factor) => product * factor.count, 1);
  return {
    count,
    bytes: factors.reduce((sum, factor) => sum + factor.bytes * (count / factor.count), 0),
    make: () => factors.map((factor) => factor.make()).reduce(joinEach),
  };
}

function joinEach(heads: string[], tails: string[]): string[] {
  const words: string[] = [];
  for (const head of heads) for (const tail of tails) words.push(head + tail);
  return words;
}

function readList(body: string, outline: string, listDepth: number): Words {
  const items: Words[] = [];
  let start = 0;
  let depth = 0;
  for (let index = 0; index <= outline.length; index++) {
    const char = outline[index];
    if (char === "{") depth++;
    else if (char === "}" && depth > 0) depth--;
    else if (index === outline.length || (char === "," && depth === 0)) {
      items.push(readWord(body.slice(start, index), outline.slice(start, index), listDepth + 1));
      start = index + 1;
    }
  }
  return {
    count: items.reduce((sum, item) => sum + item.count, 0),
    bytes: items.reduce((sum, item) => sum + item.bytes, 0),
    make: () => items.flatMap((item) => item.make()),
  };
}
