/** Each limit is refused by name, with status 2, within a cap on memory and processor time. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { LIMITS } from "../../src/base/limits.ts";
import { ROOT } from "../support/machine.ts";
import { run } from "../support/run.ts";

const capped = (subject: string, before = "", env: Record<string, string> = {}) =>
  run("fdsh", `${before}\nulimit -c 0 -d 2000000 -t 100; $SH subject`, { files: { subject }, env, seconds: 170 });

const nested = (open: string, inner: string, close: string, depth = 20_000): string =>
  open.repeat(depth) + inner + close.repeat(depth);

const VALUE = "larger than the limit of 256 MiB for one value";
const WORDS = "more than the limit of 10000000 words";
const CALLS = "maximum function nesting level exceeded (10000)";
const NESTING = "nesting depth exceeded";
const ALIASES = Array.from({ length: 40 }, (_, n) => `alias a${n + 1}='a${n}; a${n}'`).join("\n");

const REFUSED: Record<string, readonly [script: string, message: string]> = {
  "a script that never ends": [". /dev/zero", "/dev/zero: larger than the limit of 256 MiB for one script"],
  "nested subshells": [nested("( ", "true", " )"), `subshell ${NESTING} (256)`],
  "nested groups": [nested("{ ", "true", "; }"), `group ${NESTING} (256)`],
  "nested ifs": [nested("if true; then ", "true", "; fi"), `if ${NESTING} (256)`],
  "nested substitutions": [nested("$(echo ", "true", ")"), `substitution ${NESTING} (256)`],
  "nested parameters": [nested("${x:-", "true", "}"), `expansion ${NESTING} (256)`],
  "nested arithmetic": [`x='${nested("(", "1", ")")}'; echo $((x))`, NESTING],
  "nested conditions": [`[[ ${nested("( ", "a", " )")} ]]`, NESTING],
  "nested tests": [`test ${nested("'(' ", "a", " ')'")}`, NESTING],
  "nested braces": [`echo ${nested("{a,", "b", "}", 300)}`, `brace expansion: maximum ${NESTING} (256)`],
  "nested patterns": [`p='${nested("@(", "a", ")", 300)}'; [[ a == $p ]]`, `pattern: maximum ${NESTING} (256)`],
  "a prompt that expands itself": ["x='${x@P}'; echo ${x@P}", NESTING],
  "a function that calls itself": ["f() { f; }; f", `f: ${CALLS}`],
  "recursion through substitutions": ["set -e; f() { x=$(f); }; f", `f: ${CALLS}`],
  "recursion through eval": [`x='eval "$x"'; eval "$x"`, `eval: ${CALLS}`],
  "a script that sources itself": [". ./subject", `source: ${CALLS}`],
  "aliases that double": [`shopt -s expand_aliases\n${ALIASES}\na40`, "limit of 1000 aliases inside aliases"],
  "a long sequence": ["echo {1..100000000000}", `brace expansion: ${WORDS}`],
  "braces that multiply": [`echo ${"{a,b}".repeat(40)}`, `brace expansion: ${WORDS}`],
  "braces that repeat a long word": [`echo ${"x".repeat(10_000)}{1..1000000}`, `brace expansion: ${VALUE}`],
  "splitting a value": ["x=$(yes | head -n 10000001); true $x", `expansion: ${WORDS}`],
  "arguments that double": ['set -- a; while :; do set -- "$@" "$@"; done', `expansion: ${WORDS}`],
  "an array that doubles": ['a=(1); while :; do a+=("${a[@]}"); done', `a: ${WORDS}`],
  "a string that doubles": ["s=abc; while :; do s=$s$s; done", VALUE],
  "a string that is appended to": ["s=$(printf %1000000s); while :; do t+=$s; done", VALUE],
  "a replacement that squares": ["s=aaaaaaaaaaaaaaaa; while :; do s=${s//a/$s}; done", VALUE],
  "a substitution of a program": ["x=$(yes)", `command substitution: ${VALUE}`],
  "a substitution of builtins": ["x=$(while :; do printf %1000000s; done)", `command substitution: ${VALUE}`],
  "a substitution of a file": ["x=$(</dev/zero)", `command substitution: ${VALUE}`],
  "a line that never ends": ["read -r x < <(tr '\\0' x </dev/zero)", `read: ${VALUE}`],
  "a wide printf": ["printf %9999999999s", `printf: ${VALUE}`],
};

const REGEXES: Record<string, readonly [regex: string, message: string]> = {
  "nested groups": [nested("(", "a", ")", 100_000), NESTING],
  "counts that multiply": ["((a{200}){200}){200}", "more than the limit of 10000 characters"],
  "repeats that double": [`a${"+".repeat(60)}`, "more than the limit of 10000 characters"],
  "a back-reference to nested repeats": ["^(a*)*(a*)*\\1\\2b", "could take exponential time"],
};

describe.concurrent("refused", () => {
  for (const [name, [script, message]] of Object.entries(REFUSED)) {
    test(name, async () => {
      const { status, stdout, stderr } = await capped(`trap 'echo cleaned' EXIT\n${script}\necho unreached`);
      expect(stderr.split("\n")[0]).toContain(message);
      expect(stderr.length).toBeLessThan(1000);
      expect({ status, stdout }).toEqual({ status: 2, stdout: "cleaned\n" });
    });
  }

  for (const [name, [regex, message]] of Object.entries(REGEXES)) {
    test(`a regular expression with ${name}`, async () => {
      const { stdout, stderr } = await capped(`r='${regex}'; [[ ${"a".repeat(60)} =~ $r ]]; echo $?`);
      expect(stderr).toContain(message);
      expect(stdout).toBe("2\n");
    });
  }

  test("a script file, before any of it runs", async () => {
    const { status, stdout, stderr } = await capped(
      "echo ran\n",
      "trap 'rm subject' EXIT; yes '#' | head -c 256M >>subject",
    );
    expect({ status, stdout }).toEqual({ status: 2, stdout: "" });
    expect(stderr).toContain("subject: larger than the limit of 256 MiB for one script");
  });

  test("more values than the heap holds", async () => {
    const script = 'while :; do a+=("$(yes $((++n)) | head -c 3M)"); done';
    const { status, stderr } = await capped(script, "", { NODE_OPTIONS: "--max-old-space-size=200" });
    expect(stderr).toMatch(/^subject: line 1: out of memory: more than the limit of \d+ MiB\n$/);
    expect(status).toBe(2);
  });
});

describe.concurrent("allowed", () => {
  const SUBJECT = `s=${"a".repeat(5000)}`;
  const ALLOWED: Record<string, readonly [script: string, stdout: string]> = {
    "200 nested substitutions": [`echo ${nested('"$(echo ', "a", ')"', 200)}`, "a\n"],
    "200 nested groups": [nested("{ ", "echo a", "; }", 200), "a\n"],
    "9,000 nested calls": ["f() { (($1 == 0)) || f $(($1 - 1)); }; f 9000; echo $?", "0\n"],
    "a million words": ["set -- {1..1000000}; echo $#", "1000000\n"],
    "many stars": [`${SUBJECT}; [[ $s == ${"*a".repeat(40)}*b ]]; echo $? \${#s}`, "1 5000\n"],
    "repeats inside repeats": [`${SUBJECT}; [[ $s == +(+(a|aa))b || $s == !(*(!(a)))*(*(a))b ]]; echo $?`, "1\n"],
    "stars in a removal": [`${SUBJECT}; t=\${s##${"*?".repeat(40)}b}; echo \${#t}`, "5000\n"],
    "nested repeats in a regular expression": [`${SUBJECT}; [[ $s =~ ^(a*)*b ]]; echo $?`, "1\n"],
    "a simple back-reference": ["r='(.)\\1'; [[ abba =~ $r ]]; echo $BASH_REMATCH", "bb\n"],
    "nested repeats in --grep": [`echo ${"a".repeat(60)} | fdsh run --grep '^(a+)+b'; echo $?`, "0\n"],
  };
  for (const [name, [script, stdout]] of Object.entries(ALLOWED)) {
    test(name, async () => expect(await capped(script)).toMatchObject({ status: 0, stdout, stderr: "" }));
  }

  test("an archive of any size after the commands", async () => {
    const outcome = await capped("echo ran; exit\n", "trap 'rm subject' EXIT; truncate -s 1G subject");
    expect(outcome).toMatchObject({ status: 0, stdout: "ran\n", stderr: "" });
  });
});

test("the manual states each limit", () => {
  const page = readFileSync(join(ROOT, "docs/compatibility.md"), "utf8");
  for (const [name, limit] of Object.entries(LIMITS))
    expect(page).toContain(`| ${name.endsWith("Bytes") ? `${limit >> 20} MiB` : limit.toLocaleString("en")} |`);
});
