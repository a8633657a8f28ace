/** Starting a program with settings that are made in the child, so that this process never has them. */

import { passingString } from "../buffers.ts";
import { highestOf, planCopies, unwantedBelow } from "../file-actions.ts";
import { PROCESS_FOLDER } from "../files.ts";
import { koffi, libcHas } from "../libc.ts";
import { Resource, underSoftLimit } from "../resources.ts";
import { HIGHEST_SIGNAL } from "../signal-names.ts";
import { perhapsIgnored } from "../signals.ts";
import type { Launch } from "../spawn.ts";
import { packForExec } from "../string-list.ts";
import { C } from "../tables/processes.ts";
import { ChildCalls, type ChildStarter } from "./child-calls.ts";
import { LAST_DESCRIPTOR } from "./clone3.ts";

const NO_SIGNALS = new Uint8Array(C["sizeof sigset_t"]);
const MOST_KEPT = 64;

function closeGaps(calls: ChildCalls, descriptors: Launch["descriptors"]): void {
  let first = 0;
  for (const fd of [...descriptors.keys(), LAST_DESCRIPTOR + 1].sort((a, b) => a - b)) {
    if (first < fd) calls.may("close_range", first, fd - 1, 0);
    first = fd + 1;
  }
}

let canCloseRange: boolean | undefined;

function closeEach(calls: ChildCalls, descriptors: Launch["descriptors"]): void {
  for (const fd of unwantedBelow(highestOf(descriptors), descriptors)) calls.may("close", fd);
  canCloseRange ??= libcHas("close_range");
  if (canCloseRange) calls.may("close_range", highestOf(descriptors) + 1, LAST_DESCRIPTOR, 0);
}

/** `signals` are those whose action must be set. The last call is an `execve` that has yet to get its arguments. */
function callsFor(
  launch: Launch,
  signals: Iterable<number>,
  closeTheRest: typeof closeGaps,
  spares: number[],
): ChildCalls | number {
  const plan = planCopies(launch.descriptors, spares);
  if (typeof plan === "number") return plan;
  const calls = new ChildCalls();
  for (const number of signals)
    calls.may("signal", number, launch.ignoredSignals.includes(number) ? C.SIG_IGN : C.SIG_DFL);
  if (launch.signalAtThreadEnd) calls.may("prctl", C.PR_SET_PDEATHSIG, launch.signalAtThreadEnd);
  if (launch.leadsSession) calls.must("setsid");
  else if (launch.group !== undefined) calls.must("setpgid", 0, launch.group);
  if (launch.folder !== PROCESS_FOLDER) calls.must("fchdir", launch.folder);
  for (const [from, to] of plan) {
    if (from === to) calls.must("fcntl", to, C.F_SETFD, 0);
    else calls.must("dup2", from, to);
  }
  closeTheRest(calls, launch.descriptors);
  calls.may("umask", launch.umask);
  for (const [resource, { soft, hard }] of launch.limits)
    calls.must("setrlimit", resource, BigUint64Array.of(soft, hard));
  calls.must("sigprocmask", C.SIG_SETMASK, NO_SIGNALS, 0);
  calls.must("execve");
  return calls;
}

/** Held, since the collector cannot see that the child is given its address. */
let path: ReturnType<typeof passingString>;

function runCalls(calls: ChildCalls, start: ChildStarter, launch: Launch): number {
  const { argv, envp } = packForExec(launch.argv, launch.environment);
  path = passingString(launch.path);
  return calls.run(start, Number(typeof path === "bigint" ? path : koffi.address(path)), argv, envp);
}

/** For a child that has this process's handlers. Returns the pid or an error. The caller closes the `spares`. */
export function spawnApart(start: ChildStarter, launch: Launch, spares: number[]): number {
  const allSignals = Array.from({ length: HIGHEST_SIGNAL }, (_, index) => index + 1);
  const calls = callsFor(launch, allSignals, closeEach, spares);
  if (typeof calls === "number") return calls;
  const run = (): number => runCalls(calls, start, launch);
  // This one limits the making of the child itself.
  const processes = launch.limits.get(Resource.processes);
  return processes ? underSoftLimit(Resource.processes, processes.soft, run) : run();
}

/** The calls speak only of numbers, and a script uses the same few again and again. */
const kept = new Map<string, ChildCalls>();

/** Likewise, for a child that has no handlers and a launch that has no limits. */
export function spawnBriefly(start: ChildStarter, launch: Launch, spares: number[]): number {
  const { folder, umask, group, leadsSession, signalAtThreadEnd, ignoredSignals } = launch;
  const ignoredHere = perhapsIgnored();
  let key = `${folder} ${umask} ${group} ${leadsSession} ${signalAtThreadEnd} ${ignoredHere.size} ${ignoredSignals.join()}`;
  launch.descriptors.forEach((from, to) => {
    key += ` ${from}>${to}`;
  });
  const known = kept.get(key);
  if (known) return runCalls(known, start, launch);
  const calls = callsFor(launch, new Set([...ignoredHere, ...ignoredSignals]), closeGaps, spares);
  if (typeof calls === "number") return calls;
  if (kept.size === MOST_KEPT) kept.clear();
  if (spares.length === 0) kept.set(key, calls);
  return runCalls(calls, start, launch);
}
