/** The example of a tool for agents, against a real server. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { INSTALL_LIBRARY } from "../support/library.ts";
import { ROOT } from "../support/machine.ts";
import { run } from "../support/run.ts";

const SERVER = `
const server = require("node:http").createServer((request, response) => {
  console.error("\\x1b[32m" + request.url + "\\x1b[m");
  response.end("hello");
});
server.listen(0, "127.0.0.1", () => console.log("listening on " + server.address().port));`;

const AGENT = `
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { shellTool } from "./agent-tool.mjs";

const questions = [];
const tool = shellTool("work", async (question) => questions.push(question) && question.includes("server.cjs"));
async function startServer() {
  const started = await tool.run("node ../server.cjs &");
  const { pid } = started.jobs.at(-1);
  let said = "";
  for (; !said.includes("\\n"); await sleep(5)) said += tool.read(pid).stdout;
  return { pid, url: "http://127.0.0.1:" + /\\d+/.exec(said)[0] };
}

await tool.run("name=kept; echo saved >note");
assert.equal((await tool.run("echo $name; cat note")).output, "kept\\nsaved");
const refused = await tool.run("echo x >../outside\\nrm note");
assert.deepEqual([refused.exitCode, refused.failedAt], [126, "line 2: rm note"]);
assert.match(refused.output, /outside: the user said no\\n.*rm: the user said no/);
assert.deepEqual([existsSync("outside"), existsSync("work/note")], [false, true]);
assert.equal((await tool.run("LD_PRELOAD=./own.so ls 'a b'")).exitCode, 126);
assert.equal((await tool.run("sleep 1000", 100)).timedOut, true);
assert.ok((await tool.run("for ((i = 0; i < 20000; i++)); do echo $i; done")).output.length < 32000);

const first = await startServer();
assert.equal(await (await fetch(first.url + "/page")).text(), "hello");
assert.deepEqual(tool.read(first.pid), { stdout: "", stderr: "/page\\n" });
assert.equal((await tool.stop(first.pid)).signal, "SIGTERM");
await assert.rejects(fetch(first.url));
const second = await startServer();
await tool.close();
await assert.rejects(fetch(second.url));
console.log(questions.join("\\n").replace(process.cwd(), "").replace(/run \\/\\S*\\//g, "run PATH/"));`;

test("it approves, bounds, and starts, reads and ends a server", async () => {
  const tool = readFileSync(join(ROOT, "examples/agent-tool.mjs"), "latin1");
  const { status, stdout, stderr } = await run("bash", `${INSTALL_LIBRARY}; mkdir work; TMPDIR=$PWD node agent.mjs`, {
    files: { "agent-tool.mjs": tool, "agent.mjs": AGENT, "server.cjs": SERVER },
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  expect(stdout).toBe(
    `May I truncate /outside?\nMay I run PATH/rm note?\nMay I run PATH/ls 'a b'?\n${"May I run PATH/node ../server.cjs?\n".repeat(2)}`,
  );
});
