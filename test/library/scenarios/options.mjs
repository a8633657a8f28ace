import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { $, run } from "fdsh";
import { deepEqual, equal, failureOf, has, match, ok, read, scenario, throws, underBash } from "./support.mjs";

scenario("tags are reusable, and build on each other", async () => {
  mkdirSync("é dir");
  process.env.GONE = "here";
  const base = $({ cwd: "é dir", env: { A: "1", GONE: undefined } });
  const derived = base({ env: { B: "2" } });
  equal(await derived`echo "\${PWD##*/} $A$B$GONE"; sh -c 'echo $A'`.text(), "é dir 12\n1");
  equal(await base({ cwd: pathToFileURL("/") })`echo $PWD $B; A=changed`.text(), "/");
  equal(await base`echo $A`.text(), "1");
  match((await failureOf($({ cwd: "absent" })`true`)).message, /cannot enter the folder absent: No such file/);
});

scenario("a call sees the process as it is now", async () => {
  process.env.LATE = "a";
  equal(await $`echo $LATE`.text(), "a");
  process.env.LATE = "b";
  process.chdir("/usr");
  process.umask(0o077);
  equal(await $`printenv LATE; pwd; /bin/pwd; umask`.text(), "b\n/usr\n/usr\n0077");
  delete process.env.LATE;
  const call = $`sleep 0.1; echo "[$LATE]"; /bin/pwd`;
  process.chdir("/");
  equal(await call.text(), "[]\n/usr");
});

scenario("each call starts afresh", async () => {
  const env = { "BASH_FUNC_f%%": "() { echo imported; }", A: "1" };
  const look = async () => {
    const start = Date.now();
    const call = $({ env })`f; echo $A $- $BASH_SUBSHELL "[$x]" \${#BASH_VERSINFO[@]} "$IFS"; echo $SECONDS >&2`;
    const { stdout, stderr } = await call;
    ok(Number(stderr) <= Math.ceil((Date.now() - start) / 1000), stderr);
    return stdout;
  };
  const before = await look();
  match(before, /^imported\n1 \w+ 0 \[\] 6/);
  await $({ env })`A=2 x=1 IFS=: SECONDS=50; f() { :; }; set -f; alias f=false; sleep 2`;
  equal(await look(), before);
  mkdirSync("old");
  await $({ cwd: "old" })`mv ../old ../new`;
  equal(await $({ cwd: "new" })`echo \${PWD##*/}`.text(), "new");
  await $({ cwd: "new" })`mv ../new ../newer; ln -s newer ../new`;
  equal(await $({ cwd: "newer" })`echo \${PWD##*/}`.text(), "newer");
  const previous = () => $({ env: { OLDPWD: "later" } })`echo "[$OLDPWD]"`.text();
  equal(await previous(), "[]");
  mkdirSync("later");
  equal(await previous(), "[later]");
});

scenario("each call sees process.env as it is then", async () => {
  const look = (tag = $) => tag`printenv CHANGING || echo unset`.text();
  for (const value of ["aaa", "bbb", undefined, "aaa", "", "aaa"]) {
    if (value === undefined) delete process.env.CHANGING;
    else process.env.CHANGING = value;
    equal(await look(), value ?? "unset");
    equal(await look($({ env: { OTHER: "1" } })), value ?? "unset");
  }
  process.env.CHANGING = "xxx";
  process.env.CHANGING = "yyy";
  equal(await look(), "yyy");
  const real = process.env;
  process.env = { ...real };
  equal(await look(), "yyy");
  process.env.CHANGING = "in a copy";
  equal(await look(), "in a copy");
  process.env = real;
  equal(await look(), "yyy");
  const changed = $`printenv CHANGING; CHANGING=2; printenv CHANGING; unset CHANGING; printenv CHANGING; :`;
  equal(await changed.text(), "yyy\n2");
  equal(await run("printenv LINENO\nprintenv LINENO; :", { env: { LINENO: "0" } }).text(), "1\n2");
  equal(await $`env | grep -c PROBE; :`.text(), "0");
});

scenario("a bad option is a TypeError that names it", async () => {
  const refused = [
    [{ nothrow: true }, /Unknown option nothrow; use reject: false/],
    [{ env: { A: "a", N: 31337 } }, /env must be an object of strings: see "N"$/],
    [{ timout: 1 }, /Unknown option timout.*timeout/],
    [{ timeout: "soon" }, /timeout.*soon/],
    [{ timeout: -1 }, /timeout/],
    [{ maxBuffer: 0 }, /maxBuffer/],
    [{ redact: "(" }, /redact/],
    [{ env: { A: 1 } }, /env/],
    [{ input: 5 }, /input/],
    [{ stdio: "ignore" }, /stdio/],
  ];
  for (const [options, message] of refused) throws(() => $(options), { name: "TypeError", message });
  throws(() => $({ gzip: true })`true`, /gzip.*rotate/);
});

scenario("decorations go to logs and to all, and never into stdout", async () => {
  const result = await $({ label: "job", mark: true, time: "%Y", log: "logs/a", logErr: "logs/e", all: true })`both`;
  const year = new Date().getFullYear();
  has(result, { stdout: "out", stderr: "err", all: `${year} job: O: out\n${year} job: E: err` });
  deepEqual([read("logs/a"), read("logs/e")], [`${result.all}\n`, `${year} job: E: err\n`]);
  await $({ log: "j", json: true })`both`;
  const records = read("j").trim().split("\n").map(JSON.parse);
  deepEqual(
    records.map(({ stream, text }) => stream + text),
    ["stdoutout", "stderrerr"],
  );
  await $({ logOut: "r", rotate: 100, keep: 1, gzip: true })`seq 200`;
  deepEqual(readdirSync(".").sort(), ["j", "logs", "r", "r.1.gz"]);
  match((await failureOf($({ log: "/proc/no/log" })`touch ran`)).message, /\/proc\/no/);
  ok(!existsSync("ran"));
  has(await failureOf($({ log: "/dev/full" })`both`), { exitCode: 125, stdout: "out" });
});

scenario("a secret is in no field, message or log", async () => {
  const token = "it's-secret";
  const hiding = $({ env: { TOKEN: token }, redactEnv: "TOKEN", redact: /key\d+/gi, log: "log", all: true });
  const error = await failureOf(hiding`echo ${token} KEY12; printf "$TOKEN" >&2; false`);
  has(error, { stdout: "*** ***", stderr: "***" });
  ok(!/secret|KEY12/.test(JSON.stringify(error) + error.stack + read("log")));
});

scenario("failOn, watch, retry and lock", async () => {
  equal((await failureOf($({ failOn: /warn/i })`echo WARNING`)).exitCode, 1);
  await $({ watch: "^b", notify: "cat >>seen" })`printf 'a\nb\n'`;
  equal(read("seen"), "b\n");
  const retried = $({ retry: 3, retryDelay: 1, input: "in\n" });
  equal(await retried`cat; echo "[$x]"; x=1; echo >>tries; [ $(wc -l <tries) = 3 ]`.text(), "in\n[]");
  await Promise.all([1, 2, 3].map(() => $({ lock: "lock" })`mkdir held; sleep 0.05; rmdir held`));
});

scenario("a failure by failOn names its line", async () => {
  const error = await failureOf($({ failOn: /warn/i, redact: /\d+/ })`echo fine; echo WARNING 42 é`);
  has(error, { exitCode: 1, stderr: "" });
  match(error.message, /^Command failed \(failOn matched on stdout: WARNING \*\*\* é\): echo/);
});

scenario("no pattern hangs the caller", async () => {
  const slow = `${"a".repeat(60)}b`;
  equal(await $({ redact: [/(a+)+$/i, "(a|aa)+$"], input: `${slow}\nbaa\n` })`cat`.text(), `${slow}\nb***`);
  const error = await failureOf($({ redact: /(a+)+\1$/, input: `${slow}\nfine\n` })`cat`);
  // Bun's engine can no longer be trusted with this pattern.
  has(error, { exitCode: 125, stdout: process.versions.bun ? "***\n***" : "***\nfine" });
  ok(error.message.includes("redact /(a+)+\\1$/ takes too long"));
});

scenario("reopen follows a log by its name", async () => {
  await $({ log: "log", reopen: true })`echo a; until [ -s log ]; do sleep 0.05; done; mv log old; cd /; echo b`;
  deepEqual([read("old"), read("log")], ["a\n", "b\n"]);
});

scenario("pty keeps colour, and the streams apart", async () => {
  const { stdout, stderr } = await $({ pty: true })`[ -t 1 -a -t 2 ] && echo ab | grep --color=auto a; echo e >&2`;
  match(stdout, /^\x1b\[.*a.*b$/);
  equal(stderr, "e");
  equal(await $({ pty: true, stripAnsi: true })`echo ab | grep --color=auto a; cat; echo c`.text(), "ab\nc");
  equal(
    await $({ pty: true })`sh -c 'seq 100 | \${PAGER:-less}' | tail -1; PAGER=mine printenv PAGER`.text(),
    "100\nmine",
  );
});

scenario("show displays as well, and nothing is displayed without it", async () => {
  const source = "await $`both`; const { stdout } = await $({ show: true, label: 'x' })`both`; console.log(stdout);";
  equal(underBash("host 2>&1 | cat", source).stdout, "x: out\nx: err\nout\n");
  has(underBash("host", source), { stdout: "x: out\nout\n", stderr: "x: err\n" });
  const quiet = "for (const status of [0, 1]) await $({ quiet: true, reject: false })`echo ${status}; exit ${status}`";
  equal(underBash("host | cat", quiet).stdout, "1\n");
});

scenario("what the program has printed comes before what a command shows", async () => {
  const source = "console.log('x'.repeat(500000)); await $({ stdio: 'inherit' })`echo after`;";
  equal(underBash("host | { sleep 0.2; tr -s x; }", source).stdout, "x\nafter\n");
});

scenario("programs get blocking streams, though Node has used them", async () => {
  const source = "console.log(); await $({ stdio: 'inherit' })`head -c 500000 /dev/zero`;";
  has(underBash("host | { sleep 0.2; wc -c; }", source), { stdout: "500001\n", stderr: "" });
  equal(underBash("host", source).stdout.length, 500001);
});

scenario("stdin is /dev/null unless inherited", async () => {
  const source =
    "await $`cat`; const { stdout } = await $({ stdio: 'inherit' })`tr a-z A-Z; echo e >&2`; console.log(JSON.stringify([stdout]));";
  equal(underBash("echo typed | host 2>&1 | cat", source).stdout, 'TYPED\ne\n[""]\n');
  equal(await $`readlink /proc/self/fd/0`.text(), "/dev/null");
});

scenario("run takes source from a string", async () => {
  has(await run("cat <<EOF\n$((6 * 7)) é\nEOF\nexit 1", { reject: false }), { stdout: "42 é", exitCode: 1 });
  equal(await run("fdsh capture --err e -- both >/dev/null; echo $e").text(), "err");
  equal(await run("echo a\r\necho b\r\n").text(), "a\nb");
});

scenario("options that would be taken for empty ones are refused at once", () => {
  const wrong = [
    Promise.resolve({ approve: () => false }),
    new Map([["timeout", 1]]),
    { env: new Map([["A", "b"]]) },
    { env: ["A=b"] },
    { commands: new Map() },
    { cwd: new URL("data:,") },
  ];
  for (const options of wrong) throws(() => run("true", options), TypeError);
});

scenario("many calls share a cancelSignal with no warning", async () => {
  const controller = new AbortController();
  const tag = $({ cancelSignal: controller.signal, reject: false });
  await tag`true`;
  const calls = Array.from({ length: 11 }, () => tag`echo up; sleep 1000`);
  await Promise.all([tag`true`, ...calls.map((call) => call.waitFor(/up/))]);
  controller.abort();
  for (const result of await Promise.all(calls)) has(result, { isCanceled: true });
});
