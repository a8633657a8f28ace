/** Signals are recorded when they come, and acted on between commands or during a wait. */

import { Interrupted } from "../descriptors/waiting.ts";
import { HIGHEST_SIGNAL, isFatalByDefault, Signal } from "../sys/signal-names.ts";
import { exitWith } from "./flow.ts";
import { withAction } from "./parts/traps.ts";
import type { Shell } from "./shell.ts";

const { SIGINT, SIGQUIT } = Signal;

/** What a shell ignores for itself, and not for its subshells and programs, unless it has a trap. */
export function shrugsOff({ parent, progress, facts }: Shell, signal: number): boolean {
  return (
    !parent && progress.subshellDepth === 0 && (signal === SIGQUIT || (signal === Signal.SIGTERM && facts.interactive))
  );
}

export function deliver(shell: Shell, signal: number): void {
  const action = signal === Signal.SIGKILL ? undefined : shell.traps.actions[signal];
  // A program that has taken the subshell's place gets signals for itself.
  if (
    shell.role.program ||
    action === "" ||
    (action === undefined && (!isFatalByDefault(signal) || shrugsOff(shell, signal)))
  )
    return;
  // The trap for SIGCHLD runs once for each child, except for its own.
  const isNew =
    signal === Signal.SIGCHLD ? !shell.traps.running.includes(signal) : !shell.traps.pending.includes(signal);
  if (isNew) shell.traps.pending = [...shell.traps.pending, signal];
  shell.control.hasNews = true;
  shell.wake?.();
}

export function dropSignal(shell: Shell, signal: number): void {
  const first = shell.traps.pending.indexOf(signal);
  shell.traps.pending = shell.traps.pending.filter((_, index) => index !== first);
}

/** Ends the shell if a signal that it does not trap has come. Says whether it did. */
export function dieOfPendingSignal(shell: Shell): boolean {
  const fatal = shell.traps.pending.find((signal) => {
    // Whether Ctrl-C ends the script is for the running program to decide.
    return (
      signal === Signal.SIGKILL ||
      (shell.traps.actions[signal] === undefined && !(signal === SIGINT && shell.control.awaitsChild))
    );
  });
  if (fatal === undefined) return false;
  dropSignal(shell, fatal);
  shell.control.killedBy = fatal;
  exitWith(shell, 128 + fatal);
  return true;
}

export function stopIfKilled(shell: Shell): void {
  if (dieOfPendingSignal(shell)) throw new Interrupted();
}

/** A job does not hear the keyboard. */
export function ignoreKeyboard(job: Shell): void {
  const added = [SIGINT, SIGQUIT].filter((signal) => job.traps.actions[signal] !== "");
  job.traps.actions = withAction(job.traps.actions, added, "");
  // `trap` lists neither, except SIGINT in a compound command.
  if (job.role.stage?.kind !== "simple") job.traps.listed &&= withAction(job.traps.listed, [SIGINT], "");
  job.update({ ignoredAsJob: [...job.facts.ignoredAsJob, ...added] });
}

/** A tool's command does, as it would if another shell had started the tool. */
export function hearKeyboard(subshell: Shell): void {
  const { ignoredAsJob } = subshell.facts;
  subshell.traps.actions = withAction(subshell.traps.actions, ignoredAsJob, undefined);
  if (ignoredAsJob.length > 0) subshell.update({ ignoredAsJob: [] });
}

export function ignoredSignals({ traps: { actions }, facts: { ignoredAtStart } }: Shell): number[] {
  const ignored = [...ignoredAtStart];
  for (let at = actions.indexOf("", 1); at > 0 && at <= HIGHEST_SIGNAL; at = actions.indexOf("", at + 1))
    if (!ignored.includes(at)) ignored.push(at);
  return ignoredAtStart.length > 0 ? ignored.sort((a, b) => a - b) : ignored;
}
