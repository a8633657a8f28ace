import { PassThrough } from "node:stream";
import { text } from "node:stream/consumers";
import { $ } from "fdsh";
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
} from "./support.mjs";

scenario("a session keeps its folder, variables, functions and descriptors", async () => {
  const session = $.session({ env: { A: "a" } });
  await session`mkdir sub; cd sub; x=${"a b"}; f() { echo "$x$A" ${"bound"}; }; exec 3>kept 4>&1; umask 077`;
  equal(await session`f; echo one >&3; echo \${PWD##*/} >&4; umask`.text(), "a ba bound\nsub\n0077");
  equal(await session.run("sh -c 'echo two >&3'; false; echo $?").text(), "1");
  equal(await $`echo "[$x]"`.text(), "[]");
  await session`trap 'echo closed >&3' EXIT`;
  equal(read("sub/kept"), "one\ntwo\n");
  await session.close();
  await session.close();
  equal(read("sub/kept"), "one\ntwo\nclosed\n");
  match((await failureOf(session`true`)).message, /closed/);
});

scenario("calls run in the order made, with options of their own", async () => {
  const session = $.session();
  const calls = [session`sleep 0.1; x=1`, session({ input: "2" })`x+=$(cat)`, session({ all: true })`echo $x >&2`];
  await session.close();
  equal((await calls[2]).all, "12");
  throws(() => session({ cwd: "/" }), /only when a session is made/);
  throws(() => $.session({ cwd: "absent" }), /cannot enter the folder absent/);
});

scenario("a session outlives whatever ends a call", async () => {
  const session = $.session({ reject: false });
  await session`x=kept; f() { local x=inner; sleep 1000; }; exec 3>file`;
  const endings = [
    () => session`exit 3`,
    () => session`exec sh -c 'exit 3'`,
    () => session`if`,
    () => session`: \${unset?}`,
    () => session`kill $$`,
    () => session({ timeout: 50 })`for i in 1; do x=temporary f >/dev/null 2>&1; done`,
    () => session({ timeout: 50 })`while :; do :; done`,
    () => session`set -e; false; echo no`,
  ];
  for (const ending of endings) {
    has(await ending(), { failed: true, stdout: "" });
    has(await session`echo $x; echo e >&2; echo >&3`, { stdout: "kept", stderr: "e", exitCode: 0 });
  }
  await session.close();
});

scenario("a call that is cancelled while it waits its turn ends at once", async () => {
  const session = $.session({ reject: false });
  const [first, second, third] = [session`sleep 1000`, session`x=ran`, session`echo "[$x]"`];
  second.kill();
  equal((await second).signal, "SIGTERM");
  first.kill();
  equal(await third.text(), "[]");
  await session.close();
});

scenario("jobs and coprocesses last from call to call", async () => {
  const session = $.session();
  const pid = await session`sleep 1000 & echo $!; coproc cat`.text();
  await session({ timeout: 50, reject: false })`sleep 1000`;
  ok(isRunning(pid));
  equal(await session`echo hi >&\${COPROC[1]}; read -u \${COPROC[0]} a; echo $a`.text(), "hi");
  equal(await session`kill %1 %2; wait ${pid}; echo $?; wait`.text(), "143");
  await session.close();
});

scenario("a descriptor can keep a JavaScript stream", async () => {
  const [session, through] = [$.session(), new PassThrough()];
  await session`exec 5>${through} 6<${Buffer.from("a\nb\n")}`;
  await session`read -u 6 line; echo $line >&5`;
  await session`cat <&6 >&5`;
  await session.close();
  deepEqual(await text(through), "a\nb\n");
});

scenario("a session that is never closed lets the program exit", async () => {
  equal(underBash("host", "console.log(await $.session()`exec 3>file; echo done`.text())").stdout, "done\n");
});

scenario("--rest lasts for one call, and where names its lines", async () => {
  const session = $.session();
  equal(await session`echo a; fdsh run --rest --mark --log log; exec 3>&1; echo b`.text(), "a\nO: b");
  deepEqual([read("log"), await session`echo c`.text()], ["O: b\n", "c"]);
  await session.close();
  equal(await $`fdsh run --rest --label l; /bin/echo last`.text(), "l: last");
  has(
    await $({ where: true, all: true })`echo a
/bin/echo b`,
    { stdout: "a\nb", all: "-c:1: a\n-c:2: b" },
  );
});

scenario("a stream that exec has opened by its path is each later call's", async () => {
  for (const options of [{}, { all: true }, { pty: true }, { approve: () => true }]) {
    const session = $.session(options);
    await session({ input: "" })`exec 3>/dev/stderr 4</dev/stdin >/dev/stdout; exec 2>/dev/fd/3`;
    const call = session({ input: "in\n" })`cat <&4; echo three >&3; /bin/echo two >&2`;
    has(await call, { stdout: "in", stderr: "three\ntwo" });
    has(await session.run({ job: "echo three >&3" }), { stdout: "", stderr: "three" });
    await session.close();
  }
});

scenario("a descriptor of an earlier call is closed as soon as the script closes it", async () => {
  const session = $.session();
  await session`exec 3> >(sort >sorted); sorter=$!`;
  equal(await session`printf 'b\na\n' >&3; exec 3>&-; wait $sorter; cat sorted`.text(), "a\nb");
  await session`coproc tac`;
  equal(await session.run("exec 4<&$COPROC; fd=$((COPROC[1])); seq 2 >&$fd; exec {fd}>&-; cat <&4").text(), "2\n1");
  await session`exec 5>log`;
  await session({ log: "/dev/fd/5" })`echo logged`;
  equal(read("log"), "logged\n");
  await session`exec 6>note`;
  await session({ watch: /noted/, notify: "cat >&6" })`echo noted`;
  equal(read("note"), "noted\n");
  await session.close();
});
