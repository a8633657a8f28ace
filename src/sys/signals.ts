import { constants } from "node:os";
import { checked, declare } from "./libc.ts";
import { READABLE, readiness } from "./readiness.ts";
import { defaultLoop, listenToRealtime } from "./realtime.ts";

const signalCall = declare("intptr_t signal(int number, intptr_t handler)");
const sigaction = declare("int sigaction(int number, void *action, void *before)");
const killCall = declare("int kill(int pid, int signal)");
const raise = declare("int raise(int signal)");
const strsignal = declare<string>("const char *strsignal(int number)");

const [SIG_DFL, SIG_IGN] = [0, 1];
const [FIRST_REALTIME, LAST_REALTIME] = [34, 64];

export const Signal = constants.signals;
export const HIGHEST_SIGNAL = LAST_REALTIME;

const CLASSIC_NAMES = (
  "HUP INT QUIT ILL TRAP ABRT BUS FPE KILL USR1 SEGV USR2 PIPE ALRM TERM STKFLT CHLD CONT STOP TSTP TTIN TTOU URG " +
  "XCPU XFSZ VTALRM PROF WINCH IO PWR SYS"
).split(" ");

/** The name without its SIG. */
export function signalName(number: number): string | undefined {
  if (number < FIRST_REALTIME || number > LAST_REALTIME) return CLASSIC_NAMES[number - 1];
  const [above, below] = [number - FIRST_REALTIME, LAST_REALTIME - number];
  if (above <= below) return above ? `RTMIN+${above}` : "RTMIN";
  return below ? `RTMAX-${below}` : "RTMAX";
}

/** Takes a name in any case, with or without its SIG. */
export function signalNumber(name: string): number | undefined {
  const wanted = name.toUpperCase().replace(/^SIG/, "");
  for (let number = 1; number <= HIGHEST_SIGNAL; number++) if (signalName(number) === wanted) return number;
  return undefined;
}

export function describeSignal(number: number): string {
  return strsignal(number);
}

/** Whether a process that has not arranged otherwise dies of this signal. */
export function isFatalByDefault(number: number): boolean {
  const { SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH } = Signal;
  return ![SIGCHLD, SIGCONT, SIGSTOP, SIGTSTP, SIGTTIN, SIGTTOU, SIGURG, SIGWINCH].includes(number);
}

export function sendSignal(pid: number, signal: number): number {
  return checked(killCall(pid, signal));
}

/** glibc keeps the two signals below the real-time ones for its threads. */
export function canListenTo(number: number): boolean {
  return signalName(number) !== undefined;
}

export type Disposition = "default" | "ignore" | (() => void);

const listeners = new Map<number, () => void>();
const ignored = new Set<number>();

/** Changes what a signal does to the whole process, so it is for the program and never the library. */
export function setDisposition(number: number, disposition: Disposition): void {
  if (number === Signal.SIGKILL || number === Signal.SIGSTOP) return;
  const event = `SIG${signalName(number)}`;
  const before = listeners.get(number);
  if (number >= FIRST_REALTIME) listenToRealtime(number, typeof disposition === "function" ? disposition : undefined);
  else if (typeof disposition === "function") {
    // The new listener goes on first, or the signal would be fatal for a moment.
    process.on(event, disposition);
    listeners.set(number, disposition);
  } else listeners.delete(number);
  if (before) process.off(event, before);
  if (disposition === "ignore") ignored.add(number);
  else ignored.delete(number);
  if (typeof disposition === "string") signalCall(number, disposition === "ignore" ? SIG_IGN : SIG_DFL);
}

/** A new program inherits ignored signals, and `posix_spawn` has no other way to ask for them. */
export function whileIgnoring<T>(wanted: readonly number[], call: () => T): T {
  const numbers = wanted.filter((number) => !ignored.has(number));
  if (numbers.length === 0) return call();
  const saved = numbers.map((number) => {
    const action = Buffer.alloc(256);
    sigaction(number, null, action);
    signalCall(number, SIG_IGN);
    return action;
  });
  try {
    return call();
  } finally {
    for (const [index, number] of numbers.entries()) sigaction(number, saved[index], null);
  }
}

/** Ends the process by the signal itself, so that its parent can tell that from an exit status. */
export function dieOf(number: number): void {
  signalCall(number, SIG_DFL);
  raise(number);
}

export const processGroup = declare("int getpgrp(void)");

const backendOf = declare("int uv_backend_fd(void *loop)");
let backend: number | undefined;

/** Readable while the main thread's event loop has something to tell. It knows of a source from its next turn on. */
export function loopDescriptor(): number {
  backend ??= backendOf(defaultLoop());
  return backend;
}

/** Whether the main thread's event loop has something to tell, which may be a signal that has been caught. */
export function hasUnseenEvents(): boolean {
  return readiness(loopDescriptor(), READABLE) !== 0;
}
