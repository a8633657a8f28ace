/** Sending signals, and what they do to this process. */
import { fixedBuffer, pointerTo } from "./buffers.ts";
import { checked, declare, exclusively } from "./libc.ts";
import { canListenToRealtime, listenToRealtime, loopDescriptor } from "./linux/libuv.ts";
import { readiness } from "./posix/poll.ts";
import { isBun, isDeno, isNode } from "./runtime-kind.ts";
import { HIGHEST_SIGNAL, isRealtime, Signal, signalName } from "./signal-names.ts";
import { C } from "./tables/processes.ts";
import { READABLE } from "./waiter.ts";

export * from "./signal-names.ts";

const signalCall = declare("intptr_t signal(int number, intptr_t handler)");
const sigaction = declare("int sigaction(int number, void *action, void *before)");
const killCall = declare("int kill(int pid, int signal)");
const raise = declare("int raise(int signal)");

export const setSignalMask = declare("int pthread_sigmask(int how, void *signals, void *before)");

const { SIG_DFL, SIG_IGN, SIG_SETMASK } = C;

export function sendSignal(pid: number, signal: number): number {
  return checked(killCall(pid, signal));
}

/** Bun and Deno refuse these, or need them for themselves. */
const RUNTIMES_OWN = [C.SIGILL, C.SIGFPE, C.SIGSEGV, C.SIGBUS, ...(isBun ? [C.SIGPWR] : [])];

export function canListenTo(number: number): boolean {
  if (isRealtime(number)) return canListenToRealtime();
  // Deno would start its debugger too.
  if (number === C.SIGUSR1 && isDeno) return false;
  return signalName(number) !== undefined && (isNode || !RUNTIMES_OWN.includes(number));
}

export type Disposition = "default" | "ignore" | (() => void);

const dispositions = new Map<number, Disposition>();
/** The `struct sigaction` of Node's own handler, for each signal that has been listened to. */
const nodeActions = new Map<number, Buffer>();

const firstActions = new Map<number, Buffer>();

/** The handler is the first field on each system. */
const isHandler = (action: Buffer): boolean => ![SIG_DFL, SIG_IGN].includes(Number(action.readBigUInt64LE()));

function actionOf(number: number): Buffer {
  const action = Buffer.alloc(C["sizeof sigaction"]);
  sigaction(number, null, action);
  return action;
}

export const hasDefaultAction = (number: number): boolean => Number(actionOf(number).readBigUInt64LE()) === SIG_DFL;

/** The handler is the address of native code, which is given the signal's `siginfo_t`. Returns 0 or an error. */
export function installHandler(number: number, handler: number): number {
  const action = Buffer.alloc(C["sizeof sigaction"]);
  action.writeBigUInt64LE(BigInt(handler));
  action.writeInt32LE(C.SA_SIGINFO | C.SA_RESTART, C["sigaction.sa_flags"]);
  return checked(sigaction(number, action, null));
}

/** Returns the function that gives the signal today's action again. */
function saveAction(number: number): () => void {
  const action = actionOf(number);
  return () => void sigaction(number, action, null);
}

/** Room for one action of a signal, for a caller that sets it aside again and again. At first it is the default. */
export class KeptAction {
  private readonly action = fixedBuffer(C["sizeof sigaction"]).fill(0);

  constructor(private readonly number: number) {}

  get isDefault(): boolean {
    return this.action.readBigUInt64LE() === 0n;
  }

  forget(): void {
    this.action.fill(0);
  }

  /** Takes today's action, and perhaps puts another in its place. */
  take(replacement?: KeptAction): void {
    sigaction(this.number, replacement ? pointerTo(replacement.action) : null, pointerTo(this.action));
  }

  restore(): void {
    sigaction(this.number, pointerTo(this.action), null);
  }
}

/** A signal that was caught just before its disposition changed counts as having come just after. */
function onCaught(number: number): void {
  const disposition = dispositions.get(number);
  if (typeof disposition === "function") disposition();
  else if (disposition === "default") sendSignal(process.pid, number);
}

const LAST_CLASSIC = 31;
let ignoredSoFar: Set<number> | undefined;

/** The signals that this process may be ignoring. It only grows. */
export function perhapsIgnored(): ReadonlySet<number> {
  if (ignoredSoFar) return ignoredSoFar;
  ignoredSoFar = new Set();
  // The library sets none, and its host's native code can ignore any at any time. `node:child_process` resets the same ones.
  const isGuest = dispositions.size === 0;
  const action = fixedBuffer(C["sizeof sigaction"]);
  const handler = new Uint32Array(action.buffer, 0, 2);
  const isIgnored = (number: number): boolean =>
    sigaction(number, null, pointerTo(action)) === 0 && handler[0] === SIG_IGN && handler[1] === 0;
  for (let number = 1; number <= HIGHEST_SIGNAL; number++)
    if ((isGuest && number <= LAST_CLASSIC) || isIgnored(number)) ignoredSoFar.add(number);
  // Node ignores these when it starts, and so may a library later.
  return ignoredSoFar.add(Signal.SIGPIPE).add(Signal.SIGXFSZ);
}

/**
 * Changes what a signal does to the whole process, so it is for the program and never the library. A listener
 * is never removed: Node would drop what it has caught and not yet told, and make the signal fatal for a moment.
 */
export function setDisposition(number: number, disposition: Disposition): void {
  if (number === Signal.SIGKILL || number === Signal.SIGSTOP || (!isNode && RUNTIMES_OWN.includes(number))) return;
  const before = dispositions.get(number);
  dispositions.set(number, disposition);
  if (disposition === "ignore") ignoredSoFar?.add(number);
  if (before === undefined && !isNode) firstActions.set(number, actionOf(number));
  if (typeof disposition === "string") signalCall(number, disposition === "ignore" ? SIG_IGN : SIG_DFL);
  else if (!nodeActions.has(number)) {
    if (isRealtime(number)) listenToRealtime(number, () => onCaught(number));
    else process.on(`SIG${signalName(number)}`, () => onCaught(number));
    // Deno installs its handler once, which may have been before it was set aside here.
    if (!isHandler(actionOf(number))) sigaction(number, firstActions.get(number) ?? null, null);
    nodeActions.set(number, actionOf(number));
  } else if (typeof before !== "function") sigaction(number, nodeActions.get(number), null);
}

/** Those that a new program cannot simply inherit as ignored. */
export function notYetIgnored(numbers: readonly number[]): number[] {
  return numbers.filter((number) => dispositions.get(number) !== "ignore");
}

/** Before `exec`, which resets handlers by itself. Node ignores SIGPIPE and SIGXFSZ from the start. */
export function ignoreOnly(numbers: readonly number[]): void {
  const ignored = [...dispositions].flatMap(([number, disposition]) => (disposition === "ignore" ? number : []));
  for (const number of [Signal.SIGPIPE, Signal.SIGXFSZ, ...ignored])
    if (!numbers.includes(number)) setDisposition(number, "default");
  for (const number of numbers) setDisposition(number, "ignore");
}

/** The only way to have `posix_spawn` give a program ignored signals. One that comes meanwhile is lost. */
export function whileIgnoring<T>(numbers: readonly number[], call: () => T): T {
  if (numbers.length === 0) return call();
  return exclusively(() => {
    const restorers = numbers.map(saveAction);
    for (const number of numbers) signalCall(number, SIG_IGN);
    try {
      return call();
    } finally {
      for (const restore of restorers) restore();
    }
  });
}

let masks: { readonly all: Buffer; readonly before: Buffer } | undefined;

/** For this thread alone. Another one takes what comes meanwhile. It cannot be nested. */
export function withAllBlocked<T>(call: () => T): T {
  masks ??= { all: fixedBuffer(C["sizeof sigset_t"]).fill(0xff), before: fixedBuffer(C["sizeof sigset_t"]) };
  setSignalMask(SIG_SETMASK, pointerTo(masks.all), pointerTo(masks.before));
  try {
    return call();
  } finally {
    setSignalMask(SIG_SETMASK, pointerTo(masks.before), null);
  }
}

export function makeFatal(number: number): void {
  signalCall(number, SIG_DFL);
}

/** Ends the process by the signal itself, so that its parent can tell that from an exit status. */
export function dieOf(number: number): void {
  makeFatal(number);
  raise(number);
}

export const processGroup = declare("int getpgrp(void)");

/** Whether the main thread's event loop may have something to tell, such as a signal that has been caught. */
export function hasUnseenEvents(): boolean {
  return loopDescriptor() < 0 || readiness(loopDescriptor(), READABLE) !== 0;
}
