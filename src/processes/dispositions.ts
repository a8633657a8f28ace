/** How the process treats each signal, so that the traps of its shell are obeyed. */

import { withAction } from "../shell/parts/traps.ts";
import type { Shell } from "../shell/shell.ts";
import { deliver, ignoredSignals, shrugsOff } from "../shell/signals.ts";
import { HIGHEST_SIGNAL, Signal } from "../sys/signal-names.ts";
import { canListenTo, type Disposition, setDisposition } from "../sys/signals.ts";
import { interrupt } from "./interrupts.ts";

const { SIGINT, SIGQUIT, SIGPIPE, SIGXFSZ, SIGHUP, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGXCPU } = Signal;

/** The signals after which an EXIT trap must still run. */
const TERMINATING = [SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGALRM, SIGVTALRM, SIGXCPU, Signal.SIGABRT];
const WATCHABLE = [...TERMINATING, SIGQUIT];

function dispositionOf(shell: Shell, signal: number): Disposition {
  const action = shell.traps.actions[signal];
  const { signalWatchers, subshells } = shell.runtime;
  const isWatched = signalWatchers.size > 0 && WATCHABLE.includes(signal);
  // A write must fail and not end the process, which may be running other subshells.
  if (signal === SIGPIPE || signal === SIGXFSZ) return "ignore";
  if (action === "" && !(isWatched && shell.facts.ignoredAsJob.includes(signal))) return "ignore";
  const isNeeded = action || isWatched || signal === SIGINT || (shell.traps.actions[0] && TERMINATING.includes(signal));
  if (!isNeeded || !canListenTo(signal)) return shrugsOff(shell, signal) ? "ignore" : "default";
  return () => {
    if (signal === SIGINT) interrupt(shell.runtime);
    if (signal === SIGQUIT) for (const subshell of subshells) deliver(subshell, signal);
    deliver(shell, signal);
    tellWatchers(shell, signal);
  };
}

/** Of a signal to the process, whether the kernel or the builtin `kill` has brought it. */
export function tellWatchers({ runtime }: Shell, signal: number): void {
  if (WATCHABLE.includes(signal)) for (const watcher of runtime.signalWatchers) watcher(signal);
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
  // Ignoring SIGCHLD would have the kernel throw away the status of every child.
  if (signal === Signal.SIGCHLD) return;
  for (const each of signal === 0 ? TERMINATING : [signal]) setDisposition(each, dispositionOf(shell, each));
}

/** Undoes Node's arrangements, such as a debugger on SIGUSR1. */
export function takeOverSignals(shell: Shell): void {
  for (const signal of [SIGINT, SIGQUIT, SIGTERM, SIGUSR1, ...ignoredSignals(shell)]) applyTrap(shell, signal);
}

/** For a process whose script has ended: nothing is left to act on a signal, so each does what it usually does. */
export function releaseSignals(): void {
  for (const signal of TERMINATING) setDisposition(signal, "default");
}

export function setTrap(shell: Shell, signal: number, action: string | undefined): void {
  const { ignoredAtStart, ignoredAsJob } = shell.facts;
  // `trap - INT` makes bash itself die of that signal even then. Its programs still ignore it.
  if (ignoredAtStart.includes(signal) && !(signal === SIGINT && action === undefined)) return;
  if (ignoredAsJob.includes(signal)) shell.update({ ignoredAsJob: ignoredAsJob.filter((other) => other !== signal) });
  if (shell.traps.actions[signal] === action) return;
  shell.traps.actions = withAction(shell.traps.actions, [signal], action);
  if (signal <= HIGHEST_SIGNAL) applyTrap(shell, signal);
}
