/** Signals are recorded when they come, and acted on between commands or during a wait. */
import { Interrupted, untilSettled } from "../descriptors/waiting.ts";
import type { Ending } from "../sys/children.ts";
import {
  canListenTo,
  type Disposition,
  HIGHEST_SIGNAL,
  hasUnseenEvents,
  isFatalByDefault,
  Signal,
  setDisposition,
} from "../sys/signals.ts";
import { exitWith } from "./flow.ts";
import type { Shell } from "./shell.ts";

const { SIGINT, SIGQUIT, SIGPIPE, SIGXFSZ, SIGHUP, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGXCPU } = Signal;

/** The signals after which an EXIT trap must still run. */
const TERMINATING = [SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGXCPU, Signal.SIGABRT];
const WATCHABLE = [...TERMINATING, SIGQUIT];

export function deliver(shell: Shell, signal: number): void {
  const action = signal === Signal.SIGKILL ? undefined : shell.traps[signal];
  // A program that has taken the subshell's place gets signals for itself.
  if (
    shell.program ||
    action === "" ||
    (action === undefined && (!isFatalByDefault(signal) || (signal === SIGQUIT && !shell.parent)))
  )
    return;
  if (!shell.pendingSignals.includes(signal)) shell.pendingSignals = [...shell.pendingSignals, signal];
  shell.hasNews = true;
  shell.wake?.();
}

export function dropSignal(shell: Shell, signal: number): void {
  shell.pendingSignals = shell.pendingSignals.filter((pending) => pending !== signal);
}

/** Ends the shell if a signal that it does not trap has come. Says whether it did. */
export function dieOfPendingSignal(shell: Shell): boolean {
  const fatal = shell.pendingSignals.find((signal) => {
    // Whether Ctrl-C ends the script is for the running program to decide.
    return (
      signal === Signal.SIGKILL || (shell.traps[signal] === undefined && !(signal === SIGINT && shell.awaitsChild))
    );
  });
  if (fatal === undefined) return false;
  dropSignal(shell, fatal);
  shell.killedBy = fatal;
  exitWith(shell, 128 + fatal);
  return true;
}

export function stopIfKilled(shell: Shell): void {
  if (dieOfPendingSignal(shell)) throw new Interrupted();
}

/** A program that starts after Ctrl-C never hears of it, and would seem to have survived it. */
export function heedEarlierSignals(shell: Shell): Promise<void> | undefined {
  if (!shell.runtime.host.ownsProcess || !hasUnseenEvents()) return undefined;
  return new Promise((resolve) => setImmediate(() => setImmediate(resolve))).then(() => shell.attend());
}

const LONGEST_SIGNAL_DELAY_MS = 25;

/**
 * A signal to the whole group comes to this process through another thread and the event loop, and so
 * may be seen after its effect on a child. This waits for it, briefly.
 */
export async function letSignalIn(shell: Shell, signal: number): Promise<void> {
  const { root } = shell;
  const isListenedTo =
    signal === SIGINT || root.traps[signal] || root.traps[0] || shell.runtime.signalWatchers.size > 0;
  if (!root.isWholeProcess || !isListenedTo || signal === Signal.SIGKILL) return;
  const hasCome = (): boolean => shell.pendingSignals.includes(signal) || root.pendingSignals.includes(signal);
  for (let waited = 0; waited < LONGEST_SIGNAL_DELAY_MS && !hasCome(); waited++) {
    await new Promise((resolve) => setTimeout(resolve, 1));
  }
}

/** Waits for a foreground program or subshell. Traps run only after it, as in bash. */
export async function awaitForeground<T extends Ending>(shell: Shell, ended: Promise<T>): Promise<T> {
  shell.awaitsChild = true;
  let ending: T;
  try {
    ending = await untilSettled(shell, ended);
    if (ending.signal && ending.signal !== SIGPIPE) await letSignalIn(shell, ending.signal);
  } finally {
    shell.awaitsChild = false;
  }
  if (ending.signal !== SIGINT && shell.traps[SIGINT] === undefined && shell.hasNews) dropSignal(shell, SIGINT);
  // If it reached both the process and this child, it was for the group, and so for this subshell too.
  if (ending.signal && ending.signal !== SIGINT && shell.root.pendingSignals.includes(ending.signal))
    deliver(shell, ending.signal);
  shell.attend();
  return ending;
}

function dispositionOf(shell: Shell, signal: number): Disposition {
  const action = shell.traps[signal];
  const { signalWatchers, subshells } = shell.runtime;
  const isWatched = signalWatchers.size > 0 && WATCHABLE.includes(signal);
  // A write must fail and not end the process, which may be running other subshells.
  if (action === "" || signal === SIGPIPE || signal === SIGXFSZ) return "ignore";
  const isNeeded = action || isWatched || signal === SIGINT || (shell.traps[0] && TERMINATING.includes(signal));
  if (!isNeeded || !canListenTo(signal)) return signal === SIGQUIT ? "ignore" : "default";
  return () => {
    deliver(shell, signal);
    // The terminal sends these to every process of the script, and bash's subshells are processes.
    if (signal === SIGINT || signal === SIGQUIT) for (const subshell of subshells) deliver(subshell, signal);
    if (isWatched) for (const watcher of signalWatchers) watcher(signal);
  };
}

/** For a command with something to finish first. Returns the function that stops the watch. */
export function watchSignals({ root, runtime }: Shell, watcher: (signal: number) => void): () => void {
  const apply = (): void => {
    if (root.isWholeProcess) for (const signal of WATCHABLE) applyTrap(root, signal);
  };
  if (runtime.signalWatchers.add(watcher).size === 1) apply();
  return () => {
    if (runtime.signalWatchers.delete(watcher) && runtime.signalWatchers.size === 0) apply();
  };
}

/** Makes the process treat a signal as the traps require. For the EXIT trap, pass 0. */
export function applyTrap(shell: Shell, signal: number): void {
  if (!shell.isWholeProcess) return;
  for (const each of signal === 0 ? TERMINATING : [signal]) {
    // Ignoring SIGCHLD would have the kernel throw away the status of every child.
    setDisposition(each, each === Signal.SIGCHLD ? "default" : dispositionOf(shell, each));
  }
}

/** Undoes Node's arrangements, such as a debugger on SIGUSR1. */
export function takeOverSignals(shell: Shell): void {
  for (const signal of [SIGINT, SIGQUIT, SIGTERM, SIGUSR1, ...ignoredSignals(shell)]) applyTrap(shell, signal);
}

export function ignoredSignals({ traps }: Shell): number[] {
  if (!traps.includes("")) return [];
  return traps.flatMap((action, signal) => (action === "" && signal > 0 && signal <= HIGHEST_SIGNAL ? [signal] : []));
}

/** For a process whose script has ended: nothing is left to act on a signal, so each does what it usually does. */
export function releaseSignals(): void {
  for (const signal of TERMINATING) setDisposition(signal, "default");
}
