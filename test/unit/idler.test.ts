import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { Idler } from "../../src/processes/idler.ts";
import { Signal } from "../../src/sys/signal-names.ts";

/** A process that is stopped holds a signal without dying of it, as one that is being traced may. */
function stoppedIdler(): Idler {
  const idler = Idler.start({ ignoredSignals: [] });
  process.kill(idler.pid, "SIGSTOP");
  const state = () => execFileSync("ps", ["-o", "stat=", "-p", String(idler.pid)], { encoding: "utf8" });
  while (!state().includes("T"));
  return idler;
}

test("an idle process tells of a SIGINT that it has not yet acted on", () => {
  const idler = stoppedIdler();
  process.kill(idler.pid, "SIGINT");
  expect(idler.stop()).toBe(Signal.SIGINT);
});

test("one that is stopped, and has had no SIGINT, is ended too", () => {
  expect(stoppedIdler().stop()).toBe(Signal.SIGTERM);
});
