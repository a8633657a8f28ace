/** When and how the actions of traps run. */
import { after, type Eventually, inTurn } from "../base/eventually.ts";
import { heedEarlierSignals } from "../processes/unseen-signals.ts";
import { EXIT, NORMAL, RETURN } from "../shell/parts/control.ts";
import { ON_EXIT, withAction } from "../shell/parts/traps.ts";
import type { Shell } from "../shell/shell.ts";
import { dieOfPendingSignal, dropSignal } from "../shell/signals.ts";
import { HIGHEST_SIGNAL, Signal } from "../sys/signal-names.ts";
import { runText } from "./script.ts";

/** Runs a trap, if it is set and not already running, and gives its status. `$?` is left as it was. */
export function runTrap(shell: Shell, signal: number): Eventually<number> {
  const { traps, progress, control } = shell;
  const { running, statusBefore } = traps;
  const action = traps.actions[signal];
  if (!action || running.includes(signal)) return 0;
  const { status, pipeStatus, line, conditionDepth } = progress;
  const { flow, trapSite } = control;
  if (signal <= HIGHEST_SIGNAL) control.trapSite = { frame: shell.calls.frame };
  traps.running = [...running, signal];
  traps.statusBefore = status;
  progress.conditionDepth = 0;
  control.flow = NORMAL;
  const origin = signal === ON_EXIT ? "exit trap" : "trap";
  return after(
    runText(shell, action, { origin, line: signal > HIGHEST_SIGNAL ? line : 1, traced: signal !== ON_EXIT }),
    (result) => {
      Object.assign(progress, { pipeStatus, line, conditionDepth });
      Object.assign(traps, { running, statusBefore });
      control.trapSite = trapSite;
      if (control.flow === NORMAL) [progress.status, control.flow] = [status, flow];
      return result;
    },
  );
}

/** Acts on the signals that have come, lowest number first. */
export function runPendingTraps(shell: Shell): Eventually<void> {
  const { pending } = shell.traps;
  return inTurn(pending.length > 1 ? pending.toSorted((a, b) => a - b) : pending, (signal) => {
    if (dieOfPendingSignal(shell) || shell.control.flow === EXIT || !shell.traps.pending.includes(signal)) return;
    if (shell.traps.running.includes(signal)) {
      shell.control.hasNews = true;
      return;
    }
    dropSignal(shell, signal);
    return runTrap(shell, signal);
  });
}

/** For before a trap is changed, or the script ends: a signal that has come is for the trap that was set then. */
export function catchUpOnSignals(shell: Shell): Eventually<void> {
  return shell.isWholeProcess ? heedEarlierSignals(shell)?.then(() => runPendingTraps(shell)) : undefined;
}

/** Whether the shell is ending, and runs its EXIT trap before it leaves the function or sourced file that it is in. */
export function endsInsideCall({ control, traps }: Shell): boolean {
  return control.flow === EXIT && Boolean(traps.actions[ON_EXIT]) && control.exitCause !== "failure in call";
}

/** The same for a redirection. bash first undoes those in text that it was given as a string, outside any function. */
export function endsInsideRedirection(shell: Shell): boolean {
  if (!endsInsideCall(shell) || shell.control.killedBy) return endsInsideCall(shell);
  const isInString =
    shell.calls.depth > 0 ||
    shell.progress.inSubstitution ||
    shell.traps.running.length > 0 ||
    (shell.facts.inputFlag === "c" && shell.progress.subshellDepth === 0);
  return shell.control.exitCause === "command" && (shell.variables.functionDepth > 0 || !isInString);
}

/** Runs the EXIT trap, once, for a shell that is ending. Gives the status to end with. */
export function runExitTrap(shell: Shell): Eventually<number> {
  if (
    !shell.traps.actions[ON_EXIT] ||
    shell.traps.running.includes(ON_EXIT) ||
    shell.control.killedBy === Signal.SIGKILL
  )
    return shell.control.exitStatus;

  // At a prompt, Ctrl-C ends the command and not the shell.
  if (shell.control.killedBy === Signal.SIGINT && shell.facts.interactive && !shell.parent)
    return shell.control.exitStatus;
  if (!shell.control.killedBy) shell.progress.status = shell.control.exitStatus;
  shell.progress.loopDepth = 0;
  const { control } = shell;
  const { exitStatus } = control;
  return after(runTrap(shell, ON_EXIT), (status) => {
    if (control.flow === RETURN) control.exitStatus = status;
    // A mistake ends only the trap.
    else if (control.flow === EXIT && control.exitCause === "mistake") control.exitStatus = exitStatus;
    shell.traps.actions = withAction(shell.traps.actions, [ON_EXIT], undefined);
    shell.control.flow = EXIT;
    return shell.control.exitStatus;
  });
}
