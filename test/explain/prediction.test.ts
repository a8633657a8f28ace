// Generates scripts, and compares what `explain` predicts with what a probe program finds under real bash.
import { constants } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { explain } from "../../dist/index.js";
import type { Descriptor } from "../../src/api/index.ts";
import { needs } from "../support/machine.ts";
import { run } from "../support/run.ts";

const SLOTS = [0, 1, 2, 3, 4, 5];

/** In C, since an interpreter opens files of its own in the slots that are closed. */
const PROBE = String.raw`
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>
int main(int count, char **args) {
  char line[4096], path[32];
  int length = sprintf(line, "%s", args[1]);
  for (int fd = 0; fd <= 5; fd++) {
    char link[256] = "closed";
    sprintf(path, "/proc/self/fd/%d", fd);
    int size = readlink(path, link, sizeof link - 1);
    if (size > 0) link[size] = 0;
    length += sprintf(line + length, " %s,%d", link, fcntl(fd, F_GETFL));
  }
  line[length++] = '\n';
  return write(open("report", O_WRONLY | O_APPEND | O_CREAT, 0644), line, length) != length;
}`;

const slot = fc.constantFrom(...SLOTS);
const file = fc.constantFrom("a", "'b'", '"c"');
const number = fc.constantFrom("", "", ...SLOTS);
const joined = (...parts: (string | fc.Arbitrary<string | number>)[]) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));

const redirection = fc.oneof(
  { weight: 4, arbitrary: joined(number, fc.constantFrom(">", ">>", "<", "<>", ">|"), file) },
  { weight: 5, arbitrary: joined(number, fc.constantFrom(">&", "<&"), slot, fc.constantFrom("", "", "", "-")) },
  joined(number, fc.constantFrom(">&-", "<&-", "<<<text")),
  joined(fc.constantFrom("&>", "&>>", ">&"), file),
);
// bash 5.2 prints a substitution and reads it again, and on the way turns `1<>` into `<>`.
const sound = redirection.filter((text) => !text.startsWith("1<>"));
const redirections = fc.array(sound, { maxLength: 3 }).map((all) => all.join(" "));

/** `@` becomes a number of its own for each probe and each function. */
const { command } = fc.letrec<{ command: string }>((tie) => ({
  command: fc.oneof(
    { maxDepth: 3 },
    joined("./probe @ ", redirections),
    joined("{ ", tie("command"), "; ", tie("command"), "; } ", redirections),
    joined("( ", tie("command"), " ) ", redirections),
    joined("{ exec ", redirections, "; ", tie("command"), "; }"),
    joined("{ ", tie("command"), fc.constantFrom(" | ", " |& "), tie("command"), "; }"),
    joined("{ value=$( ", tie("command"), " ); }"),
    joined("{ f() { ", tie("command"), "; } ", redirections, "; f ", redirections, "; }"),
    joined("for once in 1; do ", tie("command"), "; done ", redirections),
    joined("if :; then ", tie("command"), "; fi ", redirections),
    // After `: &>a` bash leaves stderr open, if it was closed before.
    joined(
      "{ : ",
      redirections.filter((text) => !/&>|>&[a'"]/.test(text)),
      "; ",
      tie("command"),
      "; }",
    ),
  ),
}));

function seenAs(field: string): string {
  const [link, flags] = field.split(",");
  if (link === "closed" || link.startsWith("pipe:")) return link.split(":")[0];
  const name = link === "/dev/null" ? link : link.slice(link.lastIndexOf("/") + 1);
  const access = Number(flags) & 3;
  const writing = Number(flags) & constants.O_APPEND ? "append" : "truncate";
  return `${name} ${access === constants.O_RDONLY ? "read" : access === constants.O_RDWR ? "read-write" : writing}`;
}

function predictedAs(descriptor: Descriptor): string | undefined {
  if (descriptor.kind === "inherited") return `given${descriptor.fd} read-write`;
  if (descriptor.kind === "file") return `${descriptor.path} ${descriptor.mode}`;
  return descriptor.kind === "unknown" ? undefined : descriptor.kind === "closed" ? "closed" : "pipe";
}

test("the table that is predicted is the one that a program gets", async (context) => {
  needs(context, "gcc");
  let probes = 0;
  const scripts = fc
    .sample(fc.oneof({ weight: 9, arbitrary: command }, joined(command, " & wait")), { seed: 20, numRuns: 500 })
    .map((script) => `exec 3<>given3 4<>given4 5<>given5; ${script.replace(/@/g, () => `${probes++}`)}`);
  const given = "0<>given0 1<>given1 2<>given2";
  const driver = `gcc -o probe probe.c; touch a b c; while IFS= read -r script; do bash -c "$script" ${given}; done <scripts; cat report`;
  const files = { "probe.c": PROBE, scripts: `${scripts.join("\n")}\n` };
  const { stdout } = await run("bash", driver, { files, seconds: 170 });
  const reports = new Map(stdout.split("\n").map((line) => [line.split(" ")[0], line.split(" ").slice(1).map(seenAs)]));

  const wrong: string[] = [];
  const counts = { compared: 0, unknown: 0 };
  for (const script of scripts) {
    const { commands, findings } = explain(script);
    // After a redirection that fails, bash skips commands that explain still shows.
    if (findings.some(({ message }) => message.includes("has been closed"))) continue;
    for (const { argv, fds } of commands.filter(({ argv }) => argv[0] === "./probe")) {
      const seen = reports.get(argv[1]);
      const predicted = SLOTS.map((fd) => predictedAs(fds[fd] ?? { kind: "inherited", fd }));
      if (!seen && predicted.includes(undefined)) continue;
      // A pipe that bash makes while a standard slot is closed can land in that slot and stay there.
      const isLeak = (fd: number): boolean =>
        fd <= 2 && predicted[fd] === "closed" && seen?.[fd] === "pipe" && script.includes("$(");
      const filled = predicted.map((each, fd) => (each === undefined || isLeak(fd) ? seen?.[fd] : each));
      if (filled.join() !== seen?.join()) wrong.push(`probe ${argv[1]} saw ${seen}, not ${filled}: ${script}`);
      counts.compared += SLOTS.length;
      counts.unknown += predicted.filter((each) => !each).length;
    }
  }
  expect(wrong).toEqual([]);
  expect(counts.compared).toBeGreaterThan(2500);
  expect(counts.unknown / counts.compared).toBeLessThan(0.05);
});
