import { existsSync, mkdirSync, realpathSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { $, run } from "fdsh";
import { deepEqual, equal, has, isRunning, match, ok, read, scenario, throws, until } from "./support.mjs";

const here = realpathSync(".");
const shown = (act) => (act.kind === "program" ? act.argv.join(" ") : `${act.mode} ${act.path?.replace(here, ".")}`);

/** Runs it with an approver that answers later, and gives the result with what was asked. */
async function asked(source, answer = () => true, options = {}) {
  const acts = [];
  const approve = async (act) => {
    acts.push(act);
    return answer(act);
  };
  return { ...(await run(source, { approve, reject: false, ...options })), acts, seen: acts.map(shown) };
}

scenario("a program is shown as it will run", async () => {
  mkdirSync("sub");
  symlinkSync("/bin/echo", "sub/say");
  const { acts, stdout } = await asked("cd sub; x='a é'\nA=1 ./say \"$x\" $((1 + 1)); echo builtin; absent 2>&-");
  equal(stdout, "a é 2\nbuiltin");
  equal(acts.length, 1);
  has(acts[0], { kind: "program", argv: ["./say", "a é", "2"], path: `${here}/sub/say`, cwd: `${here}/sub`, line: 2 });
  has(acts[0].env, { A: "1", x: undefined });
});

scenario("every answer but true refuses, with its reason", async () => {
  const thrower = () => {
    throw new Error("thrown");
  };
  const answers = [
    [() => false, "not approved"],
    [() => "pas içi", "pas içi"],
    [thrower, "thrown"],
    [async () => thrower(), "thrown"],
    [() => {}, "not approved: approve gave undefined"],
    [async () => 1, "not approved: approve gave"],
  ];
  for (const [approve, reason] of answers) {
    const { stdout, stderr } = await $({
      approve,
    })`touch made; echo $?; echo x >made; echo $?; . ./made; echo $?; x=$(<made); echo $?`;
    equal(stdout, "126\n1\n1\n1");
    ok(stderr.startsWith(`fdsh: line 1: touch: ${reason}`) && stderr.includes(`line 1: made: ${reason}`), stderr);
  }
  equal(existsSync("made"), false);
  throws(() => $({ approve: true }), /approve must be a function/);
});

scenario("a file is shown by its real path and its mode", async () => {
  mkdirSync("real/deep", { recursive: true });
  symlinkSync("real/deep", "short");
  symlinkSync("../dangling", "real/link");
  symlinkSync("loop", "loop");
  const { seen, stderr } = await asked(`: >short/../a; : >>real/link; : <>short/b; : <short/; : >|real/a; : >/dev/null
    exec 3<real/a; : >/dev/fd/3; exec 4<real; : >/dev/fd/4/c; : >missing/../x; : >loop
    echo own >/dev/stderr; : < <(:); : <<<text; : & wait; set -C; : >real/link`);
  deepEqual(seen, [
    "truncate ./real/a",
    "append ./dangling",
    "read-write ./real/deep/b",
    "read ./real/deep",
    "truncate ./real/a",
    "truncate /dev/null",
    "read ./real/a",
    "truncate ./real/a",
    "read ./real",
    "truncate ./real/c",
    "truncate ./dangling",
  ]);
  match(stderr, /missing\/..\/x: No such file.*\n.*loop: Too many levels.*\nown\n.*real\/link: cannot overwrite/);
});

scenario("a link that is changed during the question is asked about again", async () => {
  mkdirSync("safe");
  mkdirSync("secret");
  const swap = ({ path }) => {
    if (path.includes("secret")) return "no";
    renameSync("safe", "gone");
    symlinkSync("secret", "safe");
    return true;
  };
  const { seen, exitCode } = await asked("echo x >safe/f", swap);
  deepEqual([seen, exitCode, existsSync("secret/f")], [["truncate ./safe/f", "truncate ./secret/f"], 1, false]);
});

scenario("a tool's files are asked for before anything is made", async () => {
  const source =
    "fdsh run --log new/l -- true; echo $?; fdsh run --lock k -- true; echo x | fdsh save s; fdsh check c.sh";
  const refused = await asked(source, () => "no");
  deepEqual(refused.seen, ["append ./new/l", "append ./k", "truncate ./s", "read ./c.sh"]);
  deepEqual([refused.stdout, ["new", "k", "s"].filter(existsSync)], ["125", []]);
  await asked("fdsh run --log new/l -- echo logged; echo saved | fdsh save s");
  deepEqual([read("new/l"), read("s")], ["logged\n", "saved\n"]);
  deepEqual((await asked("true", () => true, { log: "own" })).seen, ["append ./own"]);
});

scenario("show asks for each file of a log, and for its page", async () => {
  await $`seq 30 | fdsh run --json --log night --rotate 1500 --gzip`;
  const { seen, exitCode } = await asked("fdsh show --html night.html night");
  deepEqual([seen, exitCode], [["read ./night", "truncate ./night.html", "read ./night.1.gz"], 0]);
  match(read("night.html"), /"out",0,"1".*"out",0,"30"/s);
  const refused = await asked("fdsh show night", ({ path }) => !path.endsWith(".gz"));
  deepEqual([refused.exitCode, refused.stdout.startsWith("1\n"), refused.stdout.endsWith("\n30")], [125, false, true]);
});

scenario("a connection is asked for by its real port", async () => {
  let connections = 0;
  const server = createServer((client) => client.end(`${++connections}\n`));
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const { port } = server.address();
  const source = `read line </dev/tcp/127.0.0.1/0${port}; echo $? $line`;
  equal((await asked(source, () => false)).stdout, "1");
  const { acts, stdout } = await asked(source);
  deepEqual([acts, stdout], [[{ kind: "network", host: "127.0.0.1", port, protocol: "tcp", line: 1 }], "0 1"]);
  server.close();
});

scenario("a time limit or a cancellation ends the wait for an answer", async () => {
  const answers = [];
  const approve = () => new Promise((resolve) => answers.push(resolve));
  for (const source of ["touch late", ": >late", "touch late &", "x=$(touch late)", "{ touch late; } & wait"]) {
    const canceller = new AbortController();
    const count = answers.length;
    const call = run(source, { approve, reject: false, cancelSignal: canceller.signal });
    await until(() => answers.length > count);
    canceller.abort();
    has(await call, { isCanceled: true });
    has(await run(source, { approve, reject: false, timeout: 20 }), { timedOut: true });
  }
  for (const answer of answers) answer(true);
  await $`/bin/true`;
  equal(existsSync("late"), false);
});

scenario("an approved job has its program's pid, and keeps its own call's approver", async () => {
  const seen = [];
  const by = (name) => async (act) => Boolean(seen.push(`${name}: ${shown(act)}`));
  const session = $.session({ approve: by("session") });
  const pid = await session`sleep 1000 & echo $!`.text();
  // The kernel lets the parent go on before it has renamed the child.
  await until(() => read(`/proc/${pid}/comm`) === "sleep\n");
  await session({ approve: by("call") })`exec 3> >(read; /bin/true); trap '/bin/echo bye' EXIT`;
  await session`echo >&3; exec 3>&-`;
  await session.close({ endJobs: true });
  deepEqual(seen, ["session: sleep 1000", "call: /bin/true", "session: /bin/echo bye"]);
  equal(isRunning(pid), false);
});

scenario("an approve that is undefined leaves the earlier one in force", async () => {
  const refusing = $({ approve: () => false, reject: false });
  const session = refusing.session({ approve: undefined });
  equal((await refusing({ approve: undefined })`/bin/true`).exitCode, 126);
  equal((await session.run("/bin/true", { approve: undefined })).exitCode, 126);
  await session.close();
});

scenario("a nested fdsh and a script without a first line stay under the approver", async () => {
  writeFileSync("bare", "touch from-bare\n", { mode: 0o755 });
  const { stdout, seen } = await asked(
    `./bare; echo $?; "$BASH" -c 'touch nested'; echo $?`,
    ({ argv }) => argv?.[0] !== "touch",
  );
  deepEqual([stdout, seen.filter((act) => act.startsWith("touch"))], ["126\n126", ["touch from-bare", "touch nested"]]);
});

scenario("an approver that ends the call allows nothing by its answer", async () => {
  for (const source of ["touch made", "echo >made", "touch made &", "x=$(touch made)", "fdsh save made -- echo"]) {
    const controller = new AbortController();
    const approve = () => {
      controller.abort();
      return true;
    };
    has(await run(source, { approve, cancelSignal: controller.signal, reject: false }), { isCanceled: true });
    const approveAndClose = () => Boolean(session.close({ endJobs: true }));
    const session = $.session({ approve: approveAndClose, reject: false });
    await session.run(source);
    await session.close({ endJobs: true });
    ok(!existsSync("made"), source);
  }
});
