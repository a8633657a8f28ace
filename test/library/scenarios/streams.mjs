import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createReadStream, createWriteStream, existsSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { PassThrough, Readable, Writable } from "node:stream";
import { buffer, text } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { $ } from "fdsh";
import { deepEqual, equal, failureOf, has, match, ok, read, scenario, throws, underBash } from "./support.mjs";

async function* double(lines) {
  for await (const line of lines) yield String(line * 2);
}

function* endless() {
  for (;;) yield "y\n".repeat(1000);
}

scenario("every kind of source is read exactly", async () => {
  const data = randomBytes(300_000);
  writeFileSync("data", data);
  const sources = [
    () => data,
    () => new Uint8Array(data).buffer,
    () => createReadStream("data"),
    () => new Blob([data]).stream(),
    () => Readable.from([data.subarray(0, 9), data.subarray(9)]),
    async function* () {
      yield data;
    },
  ];
  for (const source of sources) {
    await $`cmp data - <${source()}`;
    await $`cmp data /dev/fd/7 7< ${source()}`;
    await $({ input: source() })`cmp data`;
  }
  equal(await $({ input: "é\nb\nc" })`read a; echo "[$a]"; cat`.text(), "[é]\nb\nc");
});

scenario("every kind of target is written exactly, and finished on return", async () => {
  const data = randomBytes(300_000);
  const [bytes, through, pieces] = [new Uint8Array(data.length), new PassThrough(), []];
  const web = new WritableStream({ write: (piece) => void pieces.push(piece), close: () => void pieces.push("end") });
  const passed = buffer(through);
  await $`tee /dev/fd/{3,4,5} <${data} >${createWriteStream("file")} 3>${bytes} 4>>${through} 5> ${web}`;
  equal(pieces.pop(), "end");
  for (const copy of [readFileSync("file"), bytes, await passed, Buffer.concat(pieces)]) ok(data.equals(copy));
});

scenario("one target for both streams keeps their order", async () => {
  for (const call of [(to) => $`both &>${to}`, (to) => $`both >${to} 2>${to}`]) {
    const through = new PassThrough();
    await call(through);
    equal(await text(through), "out\nerr\n");
  }
});

scenario("a transform joins two calls, and is refused within one", async () => {
  const gunzip = createGunzip();
  throws(() => $`gzip <file >${gunzip}; cat <${gunzip}`, /cannot both write to a transform and read/);
  throws(() => $({ retry: 1 })`cat <${gunzip}`, /only once/);
  const [, last] = await Promise.all([$`seq 100000 | gzip >${gunzip}`, $`tail -1 <${gunzip}`.text()]);
  equal(last, "100000");
});

scenario("a source that is named twice is read once", async () => {
  const source = Readable.from(["a\nb\n"]);
  equal(await $`read a <${source}; read b <${source}; echo $a$b`.text(), "ab");
});

scenario("a socket is both source and target", async () => {
  const server = createServer({ allowHalfOpen: true }).listen("socket");
  const client = connect("socket").end("300000\n");
  const [socket] = await once(server, "connection");
  const [reply] = await Promise.all([text(client), $`{ read n; seq $n; } <${socket} >${socket}`]);
  ok(reply.endsWith("\n300000\n"));
  server.close();
});

scenario("a slow target holds the command back", async () => {
  const slow = new Writable({ write: (_chunk, _encoding, done) => done() });
  slow.cork();
  const call = $`{ head -c 20000000 /dev/zero; : >finished; } >${slow}`;
  await $`sleep 0.3`;
  ok(!existsSync("finished"));
  slow.uncork();
  await call;
  ok(existsSync("finished") && slow.writableFinished);
});

scenario("a source that is not read to its end holds nothing up", async () => {
  const [flood, silent] = [Readable.from(endless()), new PassThrough()];
  equal(await $`head -1 <${flood}; true <${silent}`.text(), "y");
  equal(await $({ input: Readable.from(endless()) })`read a; echo $a`.text(), "y");
  ok(flood.destroyed && silent.destroyed);
});

scenario("a stream that fails fails the call", async () => {
  const broken = await failureOf($`cat <${createReadStream("absent")}`);
  has(broken.cause, { code: "ENOENT" });
  const refusing = new Writable({ write: (_chunk, _encoding, done) => done(new Error("no room")) });
  match((await failureOf($`yes >${refusing}`)).message, /^Command failed \(no room\)/);
  match((await failureOf($`echo toolong >${new Uint8Array(3)}`)).message, /does not fit in 3 bytes/);
  match((await failureOf($({ input: Readable.from([{}]) })`cat`)).message, /^Command failed \(.*chunk/);
  const ended = new PassThrough().end();
  equal((await failureOf($`echo lost >${ended}`)).failed, true);
  throws(() => $`cat <${refusing}`, /cannot be read from/);
  throws(() => $`echo >${Readable.from([])}`, /cannot be written to/);
});

scenario("a stream fails the call even while the call waits its turn", async () => {
  const session = $.session();
  const first = session`sleep 0.2`;
  has((await failureOf(session`cat <${createReadStream("absent")}`)).cause, { code: "ENOENT" });
  await first;
  await session.close();
  const writable = createWriteStream("unused", { fd: openSync("unused", "w") });
  equal((await failureOf($`echo a >${writable}; if`)).exitCode, 2);
  writable.destroy();
});

scenario("the streams of the process are used and left open", async () => {
  const source = "await $`tr a-z A-Z <${process.stdin} >${process.stderr}`; console.error('still open');";
  equal(underBash("echo text | host 2>&1 | cat", source).stdout, "TEXT\nstill open\n");
});

scenario("a generator is a pipeline stage", async () => {
  equal(await $`seq 3 | ${double} | tac`.text(), "6\n4\n2");
  equal(await $`seq 200000 | ${double} | ${double} | tail -1`.text(), "800000");
  equal(await $`x=$(${double} <<<21); echo $x; seq 2 | ${double} >out & wait; cat out`.text(), "42\n2\n4");
  has(await $`yes 1 | ${double} | head -1`, { stdout: "2", pipeStatus: [141, 141, 0] });
  async function* first(lines) {
    for await (const line of lines) return yield line;
  }
  has(await $`yes | ${first}`, { stdout: "y", pipeStatus: [141, 0] });
});

scenario("a stage is live, and is cleaned up when its reader leaves", async () => {
  let isCleanedUp = false;
  async function* count() {
    try {
      for (let number = 0; ; number++) yield String(number);
    } finally {
      isCleanedUp = true;
    }
  }
  equal(await $`${count} | head -2`.text(), "0\n1");
  ok(isCleanedUp);
  for await (const line of $`{ echo 4; sleep 1000; } | ${double}`) if (line === "8") break;
  equal((await failureOf($({ timeout: 100 })`${count} >/dev/null`)).timedOut, true);
});

scenario("a stage that throws fails the call from anywhere in the pipeline", async () => {
  const cause = new Error("bad line");
  async function* fail() {
    yield "a";
    throw cause;
  }
  has(await failureOf($`seq 3 | ${fail} | cat`), { cause, stdout: "a", exitCode: 1 });
  match((await failureOf($`seq 3 | ${() => 5}`)).message, /must be a generator function/);
});

scenario("named commands get arguments and byte streams", async () => {
  const commands = {
    copy: ({ stdin, stdout }) => pipeline(stdin, stdout),
    tell({ args, cwd, env, stdout, stderr }) {
      stdout.write(JSON.stringify([args, cwd, env.A]));
      stderr.write("warned\n");
      return 3;
    },
    never: ({ signal }) => new Promise((resolve) => signal.addEventListener("abort", () => resolve(1))),
  };
  const own = $({ commands, reject: false });
  const data = randomBytes(1_000_000);
  ok(data.equals(await own`copy <${data} | copy | cat`.bytes()));
  has(await own`cd /; A=é tell 'a b' ${"$c"} 2>&1 >&-`, { failed: true });
  has(await own`cd /; A=é tell 'a b' ${"$c"}`, { stdout: '[["a b","$c"],"/","é"]', stderr: "warned", exitCode: 3 });
  equal(await own`f() { copy; }; { f <<<job >out; } & wait; (cat out); type -t copy`.text(), "job\nbuiltin");
  equal(await own`c=cop; \${c}y <<<named >out & wait; cat out`.text(), "named");
  equal(await own({ input: "a\nb\n" })`tell &>/dev/null; cat`.text(), "a\nb");
  has(await own({ timeout: 50 })`never`, { timedOut: true });
  await own`echo a | copy >file`;
  deepEqual(read("file"), "a\n");
});
