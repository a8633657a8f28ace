/** Each class as a regular expression for one character, following glibc's C.UTF-8 outside ASCII. */
const NO_BREAK = "\\xa0\\u2007\\u202f";
const CONTROL = "\\p{Cc}\\u2028\\u2029";
const ALPHANUMERIC = "\\p{Alphabetic}\\p{Nd}";
const GRAPHIC = `[${NO_BREAK}]|[^${CONTROL}\\p{Cn}\\p{Cs}\\p{Zs}]`;

/** The ASCII members come first, so that most scripts never load Unicode's tables. */
const CLASSES: Record<string, readonly [ascii: string, others?: string]> = {
  alnum: ["[0-9A-Za-z]", `[${ALPHANUMERIC}]`],
  alpha: ["[A-Za-z]", `[${ALPHANUMERIC}]`],
  ascii: ["[^]"],
  blank: ["[ \\t]", `(?![${NO_BREAK}])\\p{Zs}`],
  cntrl: ["[^ -~]", `[${CONTROL}]`],
  digit: ["[0-9]"],
  graph: ["[!-~]", GRAPHIC],
  lower: ["[a-z]", "[\\p{Lowercase}\\u01c5\\u01c8\\u01cb\\u01f2]"],
  print: ["[ -~]", `[^${CONTROL}\\p{Cn}\\p{Cs}]`],
  punct: ["[!-/:-@[-`{-~]", `(?![${ALPHANUMERIC}])(?:${GRAPHIC})`],
  space: ["[ \\t-\\r]", `(?![${NO_BREAK}])\\p{Z}`],
  upper: ["[A-Z]", "[\\p{Uppercase}\\p{Lt}]"],
  word: ["\\w", `[${ALPHANUMERIC}]`],
  xdigit: ["[0-9A-Fa-f]"],
};

const compiled = new Map<string, RegExp>();

/** Whether a character is in a class such as `alpha`. An unknown class has no members. */
export function isInClass(name: string, code: number, utf8: boolean): boolean {
  if (!Object.hasOwn(CLASSES, name) || (code >= 0x80 && !utf8)) return false;
  const source = CLASSES[name][code < 0x80 ? 0 : 1];
  if (source === undefined) return false;
  let members = compiled.get(source);
  if (!members) {
    members = new RegExp(source, "u");
    compiled.set(source, members);
  }
  return members.test(String.fromCodePoint(code));
}
