/** Defining and calling functions, and the call stack that they share with sourced files. */
import { ShellError } from "../base/errors.ts";
import { after, type Eventually } from "../base/eventually.ts";
import { LIMITS, limitError } from "../base/limits.ts";
import { setTrap } from "../processes/dispositions.ts";
import { SPECIAL_BUILTINS } from "../shell/builtin.ts";
import { recover } from "../shell/diagnostics.ts";
import { exitWith, type Run } from "../shell/flow.ts";
import { EXIT, NORMAL, RETURN } from "../shell/parts/control.ts";
import type { ShellFunction } from "../shell/parts/definitions.ts";
import { isInherited, NO_TRAPS, ON_DEBUG, ON_ERROR, ON_EXIT, ON_RETURN } from "../shell/parts/traps.ts";
import { setOption } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { nameOf } from "../state/names.ts";
import { SET_OPTION_NAMES } from "../state/options.ts";
import { isIdentifier } from "../syntax/names.ts";
import type { FunctionDefinition } from "../syntax/tree.ts";
import { succeed } from "./branches.ts";
import { compileLazily } from "./compile.ts";
import { conclude } from "./step.ts";
import { endsInsideCall, runExitTrap, runTrap } from "./traps.ts";

/** Every so many calls deep the JavaScript stack is unwound, so that it does not limit recursion. */
const CALLS_PER_STACK = 64;
const [FUNCNEST, OPTIND] = [nameOf("FUNCNEST"), nameOf("OPTIND")];

export function compileDefinition(definition: FunctionDefinition): Run {
  const { name } = definition;
  const run = compileLazily(definition.body);
  return (shell) => {
    const before = shell.definitions.functions.get(name);
    let error: ShellError | undefined;
    if (/[$'"\\`]/.test(name)) error = new ShellError(`\`${name}': not a valid identifier`);
    else if (shell.options.posix && (SPECIAL_BUILTINS.has(name) || !isIdentifier(name))) {
      error = new ShellError(
        `\`${name}': ${SPECIAL_BUILTINS.has(name) ? "is a special builtin" : "not a valid identifier"}`,
        "shell",
        2,
      );
    } else if (before?.readonly) error = new ShellError(`${name}: readonly function`);
    if (error) {
      shell.progress.line = definition.endLine;
      return conclude(shell, recover(shell, error));
    }
    const source = shell.calls.frame?.source ?? (shell.facts.inputFlag === "c" ? "environment" : "main");
    const exported = before?.exported || shell.options.allexport;
    shell.definitions.functions.set(name, { definition, source, exported, run, traced: before?.traced });
    return succeed(shell);
  };
}

const tooDeep = (name: string, limit: number): string => `${name}: maximum function nesting level exceeded (${limit})`;

/** Counts a level of nesting in. The caller counts it out again by lowering `callDepth`. */
export function descend(shell: Shell, name: string, ownLimit = 0): Promise<void> | undefined {
  if (ownLimit > 0 && shell.calls.depth >= ownLimit) throw new ShellError(tooDeep(name, ownLimit), "line");
  if (shell.calls.depth >= LIMITS.callDepth) throw limitError(tooDeep(name, LIMITS.callDepth));
  return ++shell.calls.depth % CALLS_PER_STACK === 0 ? Promise.resolve() : shell.runtime.breathe();
}

/** Takes away the traps that a function or sourced file does not inherit. Returns the way to put them back. */
export function hideTraps(shell: Shell, signals: readonly number[]): () => void {
  const { actions: traps } = shell.traps;
  const hidden = signals.filter((signal) => traps[signal] !== undefined && !isInherited(shell.options, signal));
  for (const signal of hidden) setTrap(shell, signal, undefined);
  return () => {
    for (const signal of hidden) setTrap(shell, signal, shell.traps.actions[signal] ?? traps[signal]);
  };
}

/** Ends a function or a sourced file: takes in its `return`, and runs the RETURN trap. */
export function returnFrom(shell: Shell, status: number): Eventually<number> {
  const wasAsked = shell.control.flow === RETURN;
  if (wasAsked) shell.control.flow = NORMAL;
  if (shell.traps.actions[ON_RETURN] === undefined || shell.control.flow !== NORMAL) return status;
  if (wasAsked) shell.progress.status = shell.control.statusBeforeReturn;
  return after(runTrap(shell, ON_RETURN), (result) => {
    if (shell.control.flow !== RETURN) return status;
    shell.control.flow = NORMAL;
    return result;
  });
}

/** After a mistake such as `${x?}`, the EXIT trap runs outside all functions, unless the call is a whole stage or job. */
function leavesCallsFirst({ control, role }: Shell): boolean {
  return control.exitCause === "mistake" && role.stage?.kind !== "simple";
}

/** bash never leaves a call that is a whole stage or job, so an EXIT trap that it has set sees its locals. */
function endWithCall(shell: Shell, result: Eventually<number>): Eventually<number> {
  return after(result, (status) => {
    if (!shell.traps.actions[ON_EXIT] || shell.control.flow === EXIT) return status;
    shell.calls.frame = shell.calls.frame?.caller;
    exitWith(shell, status);
    return runExitTrap(shell);
  });
}

export function callFunction(
  shell: Shell,
  called: ShellFunction,
  args: readonly string[],
  isStage = false,
): Eventually<number> {
  const { variables, facts } = shell;
  const { unshifted, shifts, frame } = shell.calls;
  const { loopDepth, line } = shell.progress;
  const { name } = called.definition;
  const { functionDepth } = variables;
  const pause = descend(shell, name, Number(variables.get(FUNCNEST)?.value));
  const restoreTraps =
    shell.traps.actions === NO_TRAPS
      ? undefined
      : hideTraps(shell, called.traced ? [ON_ERROR] : [ON_DEBUG, ON_ERROR, ON_RETURN]);
  shell.calls.frame = {
    kind: "function",
    name,
    source: called.source,
    callLine: line,
    args: shell.options.extdebug ? args : undefined,
    caller: frame,
    isCalledInLoop: loopDepth > 0,
  };
  shell.positional = args;
  shell.progress.loopDepth = 0;
  variables.functionDepth = variables.openScope();

  const leave = (status: number): number => {
    const saved = shell.calls.frame?.savedOptions;
    if (saved) for (const option of SET_OPTION_NAMES) setOption(shell, option, saved[option]);
    // With an OPTIND of its own, a function leaves its caller's `getopts` partway through a word.
    const resumesOptions = facts.optionOffset > 0 && variables.get(OPTIND)?.depth === variables.depth;
    variables.closeScope();
    if (resumesOptions) shell.update({ optionOffset: facts.optionOffset });
    variables.functionDepth = functionDepth;
    shell.calls.frame = frame;
    shell.calls.unshifted = unshifted;
    shell.calls.shifts = shifts;
    shell.progress.loopDepth = loopDepth;
    shell.progress.line = line;
    shell.calls.depth--;
    restoreTraps?.();
    return status;
  };
  const finish = (status: number): Eventually<number> => {
    // An EXIT trap sees the variables and the call stack of the place where the script ended.
    if (endsInsideCall(shell)) return leavesCallsFirst(shell) ? leave(status) : after(runExitTrap(shell), leave);
    shell.progress.line = called.definition.line;
    const result = returnFrom(shell, status);
    return after(isStage ? endWithCall(shell, result) : result, leave);
  };
  const entered =
    shell.traps.actions[ON_DEBUG] === undefined
      ? pause
      : after(pause, () => {
          shell.progress.line = called.definition.line;
          return runTrap(shell, ON_DEBUG);
        });
  called.run ??= compileLazily(called.definition.body);
  const { run } = called;
  const status = entered instanceof Promise ? entered.then(() => run(shell)) : run(shell);
  return typeof status === "number" ? finish(status) : status.then(finish);
}
