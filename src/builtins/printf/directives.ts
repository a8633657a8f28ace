import { readEscape } from "../../base/escapes.ts";

/** The flags of a conversion. */
export type Style = {
  left: boolean;
  zeros: boolean;
  alternate: boolean;
  /** What goes before a number that is not negative. */
  plus: "" | "+" | " ";
};

export type Conversion = Style & {
  kind: "conversion";
  letter: string;
  width: number | "*";
  /** A bare dot means zero for most conversions, but not for `%Q`. */
  precision: number | "*" | "." | undefined;
  /** The format inside `%(…)T`. */
  timeFormat: string;
};

export type Directive =
  Conversion | { kind: "text"; text: string } | { kind: "complaint"; message: string; fatal: boolean };

const SPECIFICATION = /%([-+ #0']*)(\*|\d*)(?:\.(\*|-?\d*))?[hjlLtz]*/y;
const LETTERS = "diouxXeEfFgGaAcsbqQn";
const CACHED_FORMATS = 256;

function closingParenthesis(format: string, open: number): number {
  let depth = 0;
  for (let index = open; index < format.length; index++) {
    if (format[index] === "(") depth++;
    else if (format[index] === ")" && --depth === 0) return index;
  }
  return format.length;
}

function readPrecision(text: string | undefined): Conversion["precision"] {
  if (text === undefined || text === "*") return text;
  return text === "" ? "." : Math.max(0, Number(text) || 0);
}

function conversionOf(specification: RegExpExecArray, letter: string, timeFormat: string): Conversion {
  const [, flags, width, precision] = specification;
  return {
    kind: "conversion",
    letter,
    left: flags.includes("-"),
    zeros: flags.includes("0"),
    alternate: flags.includes("#"),
    plus: flags.includes("+") ? "+" : flags.includes(" ") ? " " : "",
    width: width === "*" ? width : Number(width),
    precision: readPrecision(precision),
    timeFormat,
  };
}

function parse(format: string, utf8: boolean): Directive[] {
  const directives: Directive[] = [];
  const addText = (text: string) => {
    const last = directives.at(-1);
    if (last?.kind === "text") last.text += text;
    else directives.push({ kind: "text", text });
  };
  const complain = (message: string, fatal: boolean) => directives.push({ kind: "complaint", message, fatal });

  for (let index = 0; index < format.length; ) {
    if (format[index] === "\\") {
      const { text, end, complaint } = readEscape(format, index + 1, "format", utf8);
      if (complaint) complain(complaint, false);
      addText(text);
      index = end;
      continue;
    }
    SPECIFICATION.lastIndex = index;
    const specification = format[index] === "%" && format[index + 1] !== "%" && SPECIFICATION.exec(format);
    if (!specification) {
      let end = index + 1;
      if (format[index] !== "%") while (end < format.length && format[end] !== "%" && format[end] !== "\\") end++;
      addText(format.slice(index, end));
      index = format[index] === "%" ? end + 1 : end;
      continue;
    }
    const at = index + specification[0].length;
    const letter = format.charAt(at);
    if (letter === "(") {
      const close = closingParenthesis(format, at);
      if (format[close + 1] === "T") {
        directives.push(conversionOf(specification, "T", format.slice(at + 1, close) || "%X"));
        index = close + 2;
      } else {
        complain(`warning: \`${format.charAt(close + 1)}': invalid time format specification`, false);
        addText(format[index++]);
      }
    } else if (letter !== "" && LETTERS.includes(letter)) {
      directives.push(conversionOf(specification, letter, ""));
      index = at + 1;
    } else {
      // Its stars still take their arguments, and may complain of them, before the error.
      directives.push(conversionOf(specification, "", ""));
      complain(
        letter ? `\`${letter}': invalid format character` : `\`${specification[0]}': missing format character`,
        true,
      );
      break;
    }
  }
  return directives;
}

const cachesByLocale: (Map<string, Directive[]> | undefined)[] = [];

export function directivesOf(format: string, utf8: boolean): readonly Directive[] {
  const locale = utf8 ? 1 : 0;
  cachesByLocale[locale] ??= new Map();
  const cache = cachesByLocale[locale];
  let directives = cache.get(format);
  if (!directives) {
    directives = parse(format, utf8);
    if (cache.size >= CACHED_FORMATS) cache.clear();
    cache.set(format, directives);
  }
  return directives;
}
