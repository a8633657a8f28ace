import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { $, quote, run } from "fdsh";
import { deepEqual, equal, failureOf, has, match, ok, read, scenario, throws } from "./support.mjs";

const AWKWARD = [
  ...["", " ", "a  b", "*", "~", "{a,b}", "$HOME", "$(touch hit)", "`touch hit`", "; touch hit", "a[$(touch hit)]"],
  ...[
    "'",
    '"',
    "\\",
    "\\n",
    "a\nb",
    "\nEOF\ntouch hit\n.",
    "}",
    ")",
    "#",
    "-n",
    "x=1",
    "if",
    "&",
    "é😀",
    "\u0200\u1000",
  ],
];

scenario("a string is data wherever it stands", async () => {
  writeFileSync("file", "");
  for (const value of AWKWARD) {
    const { stdout } = await $`
      p() { printf '<%s>' "$@"; }
      p ${value} "${value}" '${value}' $'${value}' a${value}b
      x=${value}; list=(${value}); declare -A map=([k${value}]=${value})
      p "$x" "\${list[@]}" "\${map[k${value}]}" \${unset:-${value}} "\${unset:-${value}}" "\${x/#${value}/${value}}"
      p "$(printf %s ${value})" "\`printf %s ${value}\`" "$(cat <<<${value})"
      p "$(cat <<EOF
${value}
EOF
      )" "$(cat <<'EOF'
${value}
EOF
      )"
      for each in ${value}; do p "$each"; done
      case $x in ${value}) [[ $x == ${value} && .$x =~ ^.${value}$ && other != ${value} ]] && p "$x";; esac`;
    const once = `<${value}>`;
    equal(stdout, `${once.repeat(4)}<a${value}b>${once.repeat(13)}`);
  }
  deepEqual(readdirSync("."), ["file"]);
});

scenario("a value stays data in a job, an exported function and a listing", async () => {
  for (const value of ["$(touch hit) ' \" \\ é", "\nEOF\ntouch hit\n."]) {
    const { stdout } = await $`f() { printf '<%s>' ${value} "${value}" '${value}'; cat <<EOF
${value}
$0${value}$${value}
EOF
cat <<'EOF'
${value}
EOF
}
      f & wait; export -f f; bash -c f; eval "$(declare -f f)"; f`;
    const printedBy = (name) => `${`<${value}>`.repeat(3)}${value}\n${name}${value}$${value}\n${value}\n`;
    equal(`${stdout}\n`, ["fdsh", "bash", "fdsh"].map(printedBy).join(""));
  }
  ok(!existsSync("hit"));
});

scenario("a value names a file, and is no descriptor, keyword or assignment", async () => {
  await $`echo a >${"a b*"}; echo ${2}>two; echo c >>${pathToFileURL("a b*")}`;
  deepEqual([read("a b*"), read("two")], ["a\nc\n", "2\n"]);
  for (const name of ["x=1", "if", "echo a"]) equal((await failureOf($`${name}`)).exitCode, 127);
  equal(await $`name=n; echo $name${"x"} $${"name"} ~${"root"}`.text(), "nx $name ~root");
  equal(await $`echo a # ${"\necho b"}`.text(), "a");
});

scenario("an array is several words", async () => {
  equal(await $`${["printf", "<%s>"]} ${["a b", 1, 2n, ""]} ${[]} x${["y", "z"]}`.text(), "<a b><1><2><><xy><z>");
  equal(await $`list=(${["a b", "*"]}); echo "\${#list[@]}"`.text(), "2");
});

scenario("a result stands for its stdout", async () => {
  equal(await $`printf '<%s>' ${await $`echo a b`}`.text(), "<a b>");
});

scenario("in arithmetic a value must be an integer", async () => {
  equal(await $`a=(x y z); echo $((${-2} * ${"3"} + ${10n})) \${a[${1}]} \${a[@]:${2}}`.text(), "4 y z");
  const bad = "a[$(touch hit)]";
  const calls = [
    () => $`echo $((${bad}))`,
    () => $`echo $((${1.5}))`,
    () => $`echo $[${bad}]`,
    () => $`((x = ${bad}))`,
    () => $`for ((i = ${bad}; ; )); do break; done`,
    () => $`let x=${bad}`,
    () => $`command let x=${bad}`,
    () => $`declare -ri n=${"1 + 1"}`,
    () => $`[[ ${bad} -eq 1 ]]`,
    () => $`x=abc; echo \${x:${bad}}`,
    () => $`echo $((${[1, bad]}))`,
  ];
  for (const call of calls) throws(call, { name: "TypeError", message: /^Interpolated value 1 .*must be an integer/ });
  const lenient = $({ reject: false });
  const atRunTime = [
    lenient`a=(1); echo \${a[${bad}]}`,
    lenient`a[${bad}]=1`,
    lenient`a=([${bad}]=1)`,
    lenient`declare -i n; n=${bad}`,
    lenient`x=${bad}; echo $((x))`,
    lenient`a=(1); unset ${bad}`,
    lenient`a=(1); [[ -v ${bad} ]]`,
    lenient`printf -v ${bad} x`,
    lenient`declare -a a=${"($(touch hit))"}`,
  ];
  deepEqual(
    (await Promise.all(atRunTime)).filter(({ failed }) => !failed).map(({ command }) => command),
    [],
  );
  await lenient`{ declare -i n; n=${bad}; } & wait`;
  ok(!existsSync("hit"));
});

scenario("an unusable value is a TypeError that says which", async () => {
  for (const value of [undefined, null, {}, true, Number.NaN, Symbol("s"), "a\0b", [["a"]], [undefined], new Date()]) {
    throws(() => $`touch ran ${"ok"} --to ${value}`, {
      name: "TypeError",
      message: /^Interpolated value 2 \(after `--to `\)/,
    });
  }
  throws(() => $`echo ${Promise.resolve("a")}`, /must be awaited first/);
  throws(() => $`echo ${Buffer.from("a")}`, /only after < or >/);
  throws(() => $`echo ${() => {}}`, /where a command's name does/);
  throws(() => $("echo a"), /use run\(\)/);
  throws(() => run(42), /must be a string/);
  ok(!existsSync("ran"));
});

scenario("backslashes reach the shell as typed", async () => {
  equal(await $`printf '%s\n' a\ b '\1' | sed 's/\(a\)/\1\1/'`.text(), "aa b\n\\1");
});

scenario("a syntax error shows the values", async () => {
  const error = await failureOf($`echo ${"a b"} )`);
  has(error, { exitCode: 2 });
  match(error.stderr, /syntax error near unexpected token `\)'/);
  match(error.stderr, /^[\0-\x7f]*$/);
});

scenario("quote gives a line that other shells read back", async () => {
  const line = quote(["printf", "<%s>", ...AWKWARD, 5]);
  for (const shell of ["dash", "bash"]) {
    equal(await $`${shell} -c ${line}`.text(), [...AWKWARD, 5].map((word) => `<${word}>`).join(""));
  }
  equal(quote(["ls", "-l", "a b"]), "ls -l 'a b'");
  throws(() => quote(["a", undefined]), /Word 2 is undefined/);
  throws(() => quote("ls"), TypeError);
});
