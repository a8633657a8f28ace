/** The shell started by Node, whose "pipes" are sockets, and by npm. */
import { describe, expect, test } from "vitest";
import { expectSameAsBash } from "./support/run.ts";

const PARENT = `
const child = require("node:child_process").spawn("bash", process.argv.slice(2), { stdio: Array(4).fill("pipe") });
const received = ["", "", "", ""];
for (const fd of [1, 2, 3]) child.stdio[fd].on("data", (data) => (received[fd] += data));
child.stdio[0].on("error", () => {}).end(process.env.INPUT);
child.stdio[3].on("error", () => {}).write("question\\n");
child.on("close", (status, signal) => {
  console.log(JSON.stringify([signal ?? status, ...received.slice(1).map((text) => text.length > 999 ? text.length : text)]));
});`;

/** How the shell ended, and what came on descriptors 1 to 3. bash reads ~/.bashrc on a socket unless told not to. */
async function spawnFromNode(args: readonly string[], input = ""): Promise<unknown> {
  const options = { files: { "parent.cjs": PARENT }, args: ["--norc", ...args], env: { INPUT: input } };
  return JSON.parse((await expectSameAsBash('node parent.cjs "$@"', options)).stdout);
}

describe.concurrent("sockets from a Node parent", () => {
  const LISTEN = "read -u 3 q; ";

  test("carry all four streams", async () => {
    const script = `${LISTEN}read x; echo "$x"; cat; both; echo "$q answered" >&3; exit 5`;
    expect(await spawnFromNode(["-c", script], "a\nb\n")).toEqual([5, "a\nb\nout\n", "err\n", "question answered\n"]);
  });

  test("carry a script, which shares its input with its commands", async () => {
    expect(await spawnFromNode([], `${LISTEN}read x\ndata\necho "[$x]"; cat\nrest\n`)).toEqual([
      0,
      "[data]\nrest\n",
      "",
      "",
    ]);
  });

  test("take a large write whole before the exit", async () => {
    expect(await spawnFromNode(["-c", `${LISTEN}printf %3000000s x`])).toEqual([0, 3000000, "", ""]);
  });

  test("reach a background job", async () => {
    expect(await spawnFromNode(["-c", `{ ${LISTEN}echo "$q" >&3; } &`])).toEqual([0, "", "", "question\n"]);
  });

  test("death by a signal is seen as one", async () => {
    expect(await spawnFromNode(["-c", `${LISTEN}kill -TERM $$`])).toEqual(["SIGTERM", "", "", ""]);
  });
});

test("as npm's script-shell", async () => {
  const scripts = {
    precheck: 'echo "$npm_lifecycle_event" {1..2}',
    check: 'f() { both 3 |& tee log; printf "[%s]" "$@"; [[ $BASH_VERSION ]] && exit 4; }; f',
  };
  const { status, stdout } = await expectSameAsBash(`npm run --silent --script-shell="$SH" check -- 'a b' '$x'`, {
    files: { "package.json": JSON.stringify({ scripts }) },
    env: { npm_config_cache: "../cache", npm_config_update_notifier: "false", NODE_DISABLE_COMPILE_CACHE: "1" },
  });
  expect({ status, stdout }).toEqual({ status: 4, stdout: "precheck 1 2\nout\nerr\n[a b][$x]" });
});
