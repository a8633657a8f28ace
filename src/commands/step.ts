/** What happens around each command: the DEBUG trap before it; `$?`, signals and `set -e` after it. */

import { after, type Eventually, later, perform, type Steps, wait } from "../base/eventually.ts";
import { recover } from "../shell/diagnostics.ts";
import { blameUnlessInner } from "../shell/failure.ts";
import { exitWith, type Run } from "../shell/flow.ts";
import { EXIT, type Failure, NORMAL, RETURN } from "../shell/parts/control.ts";
import { type Actions, ON_DEBUG, ON_ERROR, ON_EXIT } from "../shell/parts/traps.ts";
import type { Shell } from "../shell/shell.ts";
import type { Command } from "../syntax/tree.ts";
import { runPendingTraps, runTrap } from "./traps.ts";

type Located = Extract<Command, { line: number }>;

/** Records a status that `set -e` and the ERR trap apply to. That trap must be among those from `before` the command. */
export function conclude(shell: Shell, status: number, before = shell.traps.actions): Eventually<number> {
  shell.progress.status = status;
  const isFailure =
    status !== 0 &&
    shell.progress.conditionDepth === 0 &&
    (shell.options.errexit || shell.traps.actions[ON_ERROR] !== undefined);
  return isFailure || shell.control.hasNews ? perform(followUp(shell, isFailure, Boolean(before[ON_ERROR]))) : status;
}

/** The same for a status that `!` turns round, or that the parent judges. */
function concludeTested(shell: Shell, status: number): Eventually<number> {
  shell.progress.status = status;
  return shell.control.hasNews ? perform(followUp(shell, false)) : status;
}

function* followUp(shell: Shell, isFailure: boolean, isTrapped = false): Steps<number> {
  const { pendingOutput, afterCommand } = shell.control;
  shell.control.hasNews = false;
  shell.control.pendingOutput = shell.control.afterCommand = undefined;
  afterCommand?.();
  yield* wait(pendingOutput);
  yield* wait(runPendingTraps(shell));
  if (isFailure && shell.control.flow === NORMAL) {
    if (isTrapped) yield* wait(runTrap(shell, ON_ERROR));
    if (shell.control.flow === NORMAL && shell.options.errexit) exitOnFailure(shell);
  }
  return shell.control.flow === EXIT ? shell.control.exitStatus : shell.progress.status;
}

/** After `set -e`, bash hides the locals from the EXIT trap, except in a subshell for a compound command. */
function exitOnFailure(shell: Shell): void {
  const { progress, control, traps, role } = shell;
  const hidesLocals = progress.subshellDepth === 0 || progress.inSubstitution || role.stage?.kind === "simple";
  if (hidesLocals && traps.actions[ON_EXIT]) shell.variables.removeLocals();
  exitWith(shell, progress.status, control.redirectedCalls > 0 ? "failure in call" : "command");
}

/** Notes where the shell is and runs the DEBUG trap. Gives false if the command is to be skipped. */
export function announce(shell: Shell, command: Located): Eventually<boolean> {
  shell.progress.line = command.line;
  if (shell.traps.running.length === 0) shell.progress.command = command;
  return shell.traps.actions[ON_DEBUG] === undefined || shell.role.stage === command || runDebugTrap(shell);
}

function runDebugTrap(shell: Shell): Eventually<boolean> {
  return after(runTrap(shell, ON_DEBUG), (status) => {
    const { control, progress, options, calls } = shell;
    if (control.flow !== NORMAL) return false;
    // Under `extdebug`, 2 also returns from a function or a sourced file.
    if (options.extdebug && status === 2 && calls.frame && calls.frame.kind !== "main")
      [control.flow, progress.status] = [RETURN, status];
    return status === 0 || !options.extdebug;
  });
}

/** Catches what a command's expansions throw. */
export function guarded(body: Run): Run {
  return (shell, isLast) => {
    try {
      const status = body(shell, isLast);
      return typeof status === "number"
        ? status
        : status.catch((error) => (shell.progress.status = recover(shell, error, "line")));
    } catch (error) {
      shell.progress.status = recover(shell, error, "line");
      return shell.progress.status;
    }
  };
}

interface Step {
  readonly command: Located;
  readonly body: Run;
  readonly isNegated: boolean;
}

function finish(
  shell: Shell,
  { command, isNegated }: Step,
  status: number,
  traps: Actions,
  before: Failure | undefined,
): Eventually<number> {
  shell.progress.pipeStatus = status;
  if (status === 0 && !shell.control.hasNews) {
    shell.progress.status = 0;
    return 0;
  }
  // A function that was called has moved the line and the command on.
  shell.progress.line = command.line;
  if (shell.runtime.notesFailures) blameUnlessInner(shell, command, status, before);
  return isNegated || shell.role.stage === command ? concludeTested(shell, status) : conclude(shell, status, traps);
}

function finishLater(
  shell: Shell,
  step: Step,
  status: Promise<number>,
  traps: Actions,
  before: Failure | undefined,
): Promise<number> {
  return status.then(
    (settled) => finish(shell, step, settled, traps, before),
    (error) => finish(shell, step, recover(shell, error, "line"), traps, before),
  );
}

function runIf(proceeds: boolean, shell: Shell, step: Step, isLast?: boolean): Eventually<number> {
  if (!proceeds) return shell.progress.status;
  const traps = shell.traps.actions;
  const before = shell.control.failure;
  let status: Eventually<number>;
  try {
    status = step.body(shell, isLast);
  } catch (error) {
    status = recover(shell, error, "line");
  }
  return typeof status === "number"
    ? finish(shell, step, status, traps, before)
    : finishLater(shell, step, status, traps, before);
}

/** Makes a command that has a status of its own out of a body that may throw. */
export function step(command: Located, body: Run, isNegated = false): Run {
  const made: Step = { command, body, isNegated };
  const isAnnounced = command.kind !== "subshell";
  return (shell, isLast) => {
    const proceeds = !isAnnounced || announce(shell, command);
    return typeof proceeds === "boolean"
      ? runIf(proceeds, shell, made, isLast)
      : later(proceeds, runIf, shell, made, isLast);
  };
}

/** Runs a command whose failure is being tested. */
export function asCondition(run: Run): Run {
  return (shell) => {
    shell.progress.conditionDepth++;
    const status = run(shell);
    if (typeof status !== "number") return status.finally(() => shell.progress.conditionDepth--);
    shell.progress.conditionDepth--;
    return status;
  };
}
