/** Words with expansions inside one another, over variables that hold awkward values. */
import fc from "fast-check";

const { constantFrom: any, oneof, tuple } = fc;

export const VARIABLES = `empty= spaced=' a  b ' star='*' path=/x/y.tar.gz number=7 accented='é€ z' colons='p::q:' slash='a\\b'
list=(one 'two words' '' '*'); sparse=([2]=x [5]=y); declare -A table=([key]='v w'); set -- first 'sec ond' ''`;

const scalar = any(
  "empty",
  "spaced",
  "star",
  "path",
  "number",
  "accented",
  "colons",
  "slash",
  "missing",
  "1",
  "2",
  "9",
);
const element = any("list[1]", "list[-1]", "list[number-7]", "sparse[3]", "table[key]");
const several = any("@", "list[@]", "sparse[@]");
// Beside "$@" in one pair of quotes, bash 5.2 wrongly splits an operand and the result of an operator on `*`.
const joined = any("${*}", "${list[*]}", "${#list[*]}");
const name = oneof({ arbitrary: scalar, weight: 3 }, element, several);
const pattern = any("*", "?", "a*", "*.", "*/", "[a-o]", "[!a]", " ", '"*"', "$star", '"$star"', "\\*", "é", "o");

export const { word, arithmetic } = fc.letrec<{ word: string; piece: string; expansion: string; arithmetic: string }>(
  (tie) => ({
    word: fc.array(tie("piece"), { minLength: 1, maxLength: 3 }).map((pieces) => pieces.join("")),
    piece: oneof(
      { maxDepth: 3, depthIdentifier: "word" },
      any("a", "b.c", "''", '""', "'q r'", "\\;", "$'\\x41'", "%", "-"),
      tie("expansion"),
      tie("expansion").map((inner) => `"${inner}"`),
      tuple(tie("expansion"), tie("expansion")).map(([a, b]) => `"${a} ${b}"`),
    ),
    expansion: oneof(
      { maxDepth: 4, depthIdentifier: "word" },
      name.map((each) => `\${${each}}`),
      name.map((each) => `\${#${each}}`),
      joined,
      tuple(name, any("-", ":-", "+", ":+"), tie("word")).map(([a, b, c]) => `\${${a}${b}${c}}`),
      tuple(name, any("#", "##", "%", "%%"), pattern).map(([a, b, c]) => `\${${a}${b}${c}}`),
      tuple(name, any("/", "//", "/#", "/%"), pattern, any("", "_", "&&", "'&'", "$spaced", '"$slash"')).map(
        ([a, b, c, d]) => `\${${a}${b}${c}/${d}}`,
      ),
      tuple(name, any(":1", ":1:2", ": -1", ":2:0", "^", "^^", ",,", "@Q", "@U")).map(([a, b]) => `\${${a}${b}}`),
      tie("arithmetic").map((inner) => `$((${inner}))`),
      tie("word").map((inner) => `$(printf '%s\\n' ${inner})`),
    ),
    arithmetic: oneof(
      { maxDepth: 3 },
      any("0", "1", "3", "-2", "number", "$number", "missing", "0x1f", "010", "9223372036854775807", "${#path}"),
      tuple(tie("arithmetic"), any(..."+ - * << >> & | ^ < <= == != && || ,".split(" ")), tie("arithmetic")).map(
        (parts) => parts.join(" "),
      ),
      tuple(any("", "!", "~", "-"), tie("arithmetic")).map(([sign, inner]) => `${sign}(${inner})`),
      tuple(tie("arithmetic"), any("/ 3", "% -4", "** 3", "? 5 : 6")).map((parts) => parts.join(" ")),
    ),
  }),
);
