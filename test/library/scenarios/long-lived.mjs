import { writeFileSync } from "node:fs";
import { $, CommandError } from "fdsh";
import {
  deepEqual,
  equal,
  failureOf,
  has,
  isRunning,
  match,
  ok,
  read,
  scenario,
  throws,
  underBash,
  until,
  untilWritten,
} from "./support.mjs";

const soft = $({ reject: false });

/** Reads a job until what it has given holds the text. */
async function readUntil(job, stream, text) {
  let all = "";
  await until(() => {
    all += job.read()[stream];
    return all.includes(text);
  });
  return all;
}

scenario("waitFor gives a line of either stream, early or late", async () => {
  await $`mkfifo go`;
  const server = soft`printf 'star'; echo ting; read <go; printf 'port é80\r\n' >&2; sleep 1000`;
  const port = server.waitFor(/port .\d+$/g);
  equal(await server.waitFor("^start"), "starting");
  await $`echo >go`;
  deepEqual([await port, await server.waitFor(/ting/)], ["port é80", "starting"]);
  equal(server.kill(), true);
  has(await server, { stdout: "starting", signal: "SIGTERM" });
  equal(await $`printf unfinished`.waitFor(/fin/), "unfinished");
  equal(await $({ redact: /s\w+t/ })`echo a secret`.waitFor(/^a/), "a ***");
  equal(await $`printf '\033[32mready\033[0m on é\n'`.waitFor(/^ready on/), "ready on é");
  throws(() => $`true`.waitFor(5), /needs a pattern/);
  throws(() => $({ stdio: "inherit" })`true`.waitFor(/x/), /inherit/);
});

scenario("after a kill, a tool in the script starts no further job or try", async () => {
  const waiting = "echo up; sleep 1000";
  for (const setting of [":", "trap : TERM"]) {
    for (const call of [
      () => soft`eval ${setting}; fdsh run --max-jobs 1 --job a=${waiting} --job b='echo second'`,
      () => soft`eval ${setting}; fdsh run --label a --retry 3 --retry-delay 0 -c ${waiting}`,
    ]) {
      const running = call();
      await running.waitFor("up");
      running.kill();
      has(await running, { stdout: "a: up", exitCode: 143 });
    }
  }
});

scenario("a job that outlives its call is still logged by --rest, also under an approver", async () => {
  for (const [log, options] of Object.entries({ plain: {}, approved: { approve: () => true } })) {
    await $(options)`mkfifo ${log}.go; fdsh run --rest --mark --log ${log}; { cat ${log}.go; echo late; } & echo bye`;
    await $`: >${log}.go`;
    await until(() => read(log) === "O: bye\nO: late\n");
  }
});

scenario("waitFor rejects once, with the reason, if the command ends first", async () => {
  const error = await failureOf($`echo port in use >&2; exit 3`.waitFor(/ready/));
  ok(error instanceof CommandError);
  match(error.message, /^Command failed with exit code 3 before a line matched \/ready\/.*port in use$/s);
  match((await failureOf($`true`.waitFor(/ready/))).message, /^Command ended before/);
});

scenario("a job's output is kept for it, and stays out of later calls", async () => {
  const session = $.session({ keepJobOutput: true, env: { TOKEN: "hunter2" }, redactEnv: "TOKEN" });
  equal(await session`mkfifo go; { echo one; } & wait; echo two`.text(), "one\ntwo");
  deepEqual(session.jobs(), []);
  const pid = await session`sh -c 'read _ <go; echo "$TOKEN"; echo crashed >&2; exit 3' hunter2 & echo $!`.text();
  const [job] = session.jobs();
  has(job, { id: 1, pid: Number(pid) });
  match(job.command, /^sh -c '.*' \*\*\*$/);
  has(await session`echo >go; wait; echo next`, { stdout: "next", stderr: "" });
  deepEqual(await job.ended, { exitCode: 3, signal: undefined });
  deepEqual(session.jobs(), [job]);
  deepEqual(
    [job.read(), job.read()],
    [
      { stdout: "***\n", stderr: "crashed\n" },
      { stdout: "", stderr: "" },
    ],
  );
  equal(job.kill(), false);
  await until(() => session.jobs().length === 0);
  await session.close();
});

scenario("a job that nobody reads goes on, and its newest output is kept in whole characters", async () => {
  const session = $.session({ keepJobOutput: true, maxBuffer: 1001 });
  await session`mkfifo go; { read <go; yes é | head -n 300000 | tr -d '\n'; printf '\303' >&2; : >half; read <go; printf '\251' >&2; } &`;
  const [job] = session.jobs();
  await session`echo >go; until [ -e half ]; do sleep 0.01; done`;
  deepEqual(job.read(), { stdout: "é".repeat(500), stderr: "" });
  await session`echo >go`;
  await job.ended;
  equal(job.read().stderr, "é");
  await session.close();
  throws(() => $({ keepJobOutput: true })`true`, /only for a session/);
  throws(() => session({ keepJobOutput: false }), /only when a session is made/);
});

scenario("kill ends one job's whole tree", async () => {
  const session = $.session({ keepJobOutput: true, killAfter: 100 });
  await session`sh -c '(trap "" TERM; sleep 1000 & echo $! up); sleep 1000' | cat & sleep 1000 &`;
  const [first, second] = session.jobs();
  const orphan = Number.parseInt(await readUntil(first, "stdout", "up"), 10);
  equal(first.kill(), true);
  // On a busy machine KILL can come before TERM has been felt.
  match((await first.ended).signal, /^SIG(TERM|KILL)$/);
  deepEqual([isRunning(orphan), isRunning(second.pid)], [false, true]);
  throws(() => second.kill("SIGNOPE"), /not a signal/);
  await session.close({ endJobs: true });
});

scenario("closing can end all that a session has started", async () => {
  const session = $.session();
  await session`sleep 1000 & echo $! >a; (setsid sleep 1000 & echo $! >b)`;
  throws(() => session.jobs()[0].read(), /keepJobOutput/);
  throws(() => session.close({ endjobs: true }), /Unknown option endjobs/);
  const server = session`sh -c 'echo $$ >c; exec sleep 1000'`;
  session`touch never`;
  await untilWritten("c");
  // An orphan is known by its environment, which is empty in the middle of an `exec`.
  const orphan = `/proc/${read("b").trim()}`;
  await until(() => read(`${orphan}/comm`) === "sleep\n" && read(`${orphan}/environ`) !== "");
  await session[Symbol.asyncDispose]();
  deepEqual(["a", "b", "c"].map(read).filter(isRunning), []);
  equal((await failureOf(server)).signal, "SIGTERM");
  equal(await $`ls never || :`.text(), "");
});

scenario("the jobs go before the EXIT trap, and can be ended after a plain close", async () => {
  const session = $.session();
  await session`trap 'wait; echo done >trapped' EXIT; sleep 1000 &`;
  await session.close({ endJobs: true });
  equal(read("trapped"), "done\n");
  const other = $.session();
  const pid = await other`sleep 1000 & echo $!`.text();
  await other.close();
  equal(isRunning(pid), true);
  await other.close({ endJobs: true });
  equal(isRunning(pid), false);
});

scenario("a job keeps Node alive only while its end is awaited", async () => {
  const { stdout } = underBash(
    "host; kill $(<pid)",
    `const session = $.session({ keepJobOutput: true });
    await session\`sleep 1000 & echo $! >pid; sleep 0.3 &\`;
    console.log((await session.jobs()[1].ended).exitCode);`,
  );
  equal(stdout, "0\n");
});

scenario("after exec into tee, later calls get their output and the log has it all", async () => {
  const session = $.session();
  await session`exec > >(tee log) 2>&1`;
  // The line is seen in this call, however late the reader is.
  const call = session({ reject: false })`echo first >&2; sleep 1000`;
  equal(await call.waitFor(/first/), "first");
  call.kill();
  await call;
  await session`trap 'echo last' EXIT`;
  await session.close();
  equal(read("log"), "first\nlast\n");
});

scenario("later calls get their output when the reader that exec has kept is gone", async () => {
  for (const approve of [undefined, () => true]) {
    const session = $.session({ approve, reject: false });
    const call = session`exec > >(tee log) 2>&1; echo up; sleep 1000`;
    await call.waitFor(/up/);
    call.kill();
    await call;
    // A reader that runs in this process ends only after the program that lends it a pid.
    if (approve) await session`wait $!`;
    for (const round of ["1", "2"])
      has(await session`echo ${round}; sh -c 'echo err >&2'`, { stdout: round, stderr: "err", exitCode: 0 });
    await session.close();
  }
});

// Only on Linux can a reader be seen to be at work.
scenario("a call waits for the reader that exec has kept", async () => {
  const session = $.session();
  await session`exec > >(tee log) 2> >(while read line; do echo "E $line"; done >&2)`;
  const first = session`echo out; echo err >&2; until [ -e seen ]; do sleep 0.01; done`;
  await Promise.all([first.waitFor(/out/), first.waitFor(/err/)]);
  writeFileSync("seen", "");
  for (const count of [1, 3, 50000]) {
    const { stdout, stderr } = await session`seq ${count}; echo oops >&2`;
    deepEqual([stdout.split("\n").length, stderr], [count, "E oops"]);
  }
  await session.close();
});

scenario("a series of sessions leaves nothing behind", async () => {
  const approve = () => true;
  for (let round = 0; round < 12; round++) {
    const session = $.session({ keepJobOutput: true, approve: round % 2 ? approve : undefined });
    await session`sleep 1000 &`;
    for (let call = 0; call < 9; call++)
      equal(await session`echo ${call} >/dev/null; echo ${call}`.waitFor(/\d/), String(call));
    equal(session.jobs().length, 1);
    await session.close({ endJobs: true });
  }
});

scenario("a job's output is kept when its stream was opened by a path", async () => {
  const session = $.session({ keepJobOutput: true });
  await session`mkfifo gate; start() { { read <gate; echo late; } & }; start >/dev/stderr`;
  const [job] = session.jobs();
  await session`echo >gate`;
  await job.ended;
  deepEqual(job.read(), { stdout: "", stderr: "late\n" });
  await session.close();
});

async function withEndlessReader(options, use) {
  writeFileSync("reader", "");
  const session = $.session({ killAfter: 20, reject: false, ...options });
  await session`exec 3> >(exec sh -c 'echo $$ >reader; exec sleep 1000')`;
  await untilWritten("reader");
  await use(session);
  await session.close({ endJobs: true });
  ok(!isRunning(read("reader")));
}

scenario("an earlier call's reader that never ends holds up no time limit or kill", async () => {
  await withEndlessReader({}, async (session) => {
    has(await session({ timeout: 50 })`exec 3>&-`, { timedOut: true });
    equal(await session`echo next`.text(), "next");
  });
  await withEndlessReader({ approve: () => true }, async (session) => {
    const call = session`exec 3>&-; echo closed`;
    await call.waitFor(/closed/);
    call.kill();
    await call;
    equal(await session`echo next`.text(), "next");
  });
});

scenario("endJobs ends a reader that never ends, also during a plain close", async () => {
  await withEndlessReader({}, () => {});
  await withEndlessReader({ approve: () => true }, async (session) => {
    await session`trap 'echo >closing' EXIT`;
    session.close();
    await untilWritten("closing");
  });
});

scenario("waitFor makes no line of two tries, or of what maxBuffer has cut", async () => {
  const retried = $({ retry: 1, retryDelay: 1 })`[ -e tried ] || { : >tried; printf half; exit 1; }; echo ready`;
  equal(await retried.waitFor(/ready/), "ready");
  await retried;
  const cut = $({ maxBuffer: 100 })`for i in {1000..1200}; do printf "$i"; printf 'xy\n'; done`;
  await cut;
  equal(await cut.waitFor(/^1200/), "1200xy");
  match((await failureOf(cut.waitFor(/^(?!\d{4}xy$)/))).message, /before a line matched/);
});
