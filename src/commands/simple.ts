/** A simple command: expand its words, bind its assignments, redirect, and run what it names. */

import { after, catching, type Eventually, ensuring, inTurn, later } from "../base/eventually.ts";
import { slotOf } from "../descriptors/operations.ts";
import { assign, ReadonlyError } from "../expand/assign.ts";
import { foreground } from "../processes/foreground.ts";
import { callBuiltin, findBuiltin, SPECIAL_BUILTINS } from "../shell/builtin.ts";
import { exitWith, type Run } from "../shell/flow.ts";
import { noteLastArgument } from "../shell/last-argument.ts";
import { ABORT } from "../shell/parts/control.ts";
import type { Shell } from "../shell/shell.ts";
import { traceWords } from "../shell/trace.ts";
import { EXPORTED, TEMPORARY } from "../state/variables.ts";
import { splitAssignment } from "../syntax/names.ts";
import type { Simple } from "../syntax/tree.ts";
import { readDeferred } from "../syntax/words.ts";
import { compileArguments } from "./arguments.ts";
import { type Binding, bindTemporarily, compileAssignment, compileBindings } from "./assignments.ts";
import { callFunction } from "./functions.ts";
import { withPlainLocals } from "./plain-locals.ts";
import { runProgram } from "./program.ts";
import { compileRedirections, type Redirecting, type RedirectionRules } from "./redirect.ts";
import { step } from "./step.ts";
import { runToEnd } from "./subshell.ts";

type Execute = (shell: Shell, fields: string[], isLast?: boolean) => Eventually<number>;

function isSpecial(shell: Shell, name: string): boolean {
  return shell.options.posix && SPECIAL_BUILTINS.has(name);
}

export function namesProgram(shell: Shell, name: string): boolean {
  return !shell.definitions.functions.get(name) && !findBuiltin(shell, name);
}

/** Runs the function, builtin or program that the first field names. It takes the list for its own. */
export const dispatch: Execute = (shell, fields, isLast) => {
  const name = fields[0];
  const defined = shell.definitions.functions.get(name);
  // A stage counts as a subshell only once its words have been expanded.
  const isStage = shell.role.stage !== undefined && shell.role.stage === shell.progress.command;
  if (isStage) shell.progress.subshellDepth++;
  if (defined && !isSpecial(shell, name)) {
    fields.shift();
    return callFunction(shell, defined, fields, isStage);
  }
  const builtin = findBuiltin(shell, name);
  if (!builtin) return runProgram(shell, fields, { isLast });
  fields.shift();
  return callBuiltin(shell, builtin, name, fields);
};

function rulesFor(shell: Shell, fields: readonly string[]): RedirectionRules {
  const [name] = fields;
  if (namesProgram(shell, name)) return "program";
  const isExec =
    !shell.definitions.functions.get(name) &&
    fields.find((field) => field !== "command" && field !== "--" && field !== "-p") === "exec";
  return isExec ? "permanent" : "usual";
}

/** A job gets the stdin of a group or a pipeline that it is in, but bash keeps that of a call from it. */
function withInputKeptFromJobs(shell: Shell, run: () => Eventually<number>): Eventually<number> {
  const { scriptInput } = shell.slots;
  shell.claimInput();
  return ensuring(run, () => {
    shell.slots = { ...shell.slots, scriptInput };
  });
}

function compileRedirecting(command: Simple, execute: Execute): Execute {
  const { redirects } = command;
  if (redirects.length === 0) return execute;
  const redirect = compileRedirections(redirects, true);
  const changesInput = redirects.some((each) => slotOf(each) === 0);
  const mayAssign = redirects.some(
    ({ variable, target }) => variable !== undefined || /\$\(\(|\$\{\w+:?=/.test(target.text),
  );
  return (shell, fields, isLast) => {
    // bash redirects a program in its new process, where what the redirections assign is lost.
    if (mayAssign && !isLast && namesProgram(shell, fields[0])) {
      const subshell = shell.fork();
      const ending = runToEnd(subshell, () => redirect(subshell, () => execute(subshell, fields), "program"));
      return after(foreground(shell, ending), ({ status }) => status);
    }
    const failed =
      isSpecial(shell, fields[0]) && !shell.facts.interactive ? (status: number) => exitWith(shell, status) : undefined;
    const run = () => execute(shell, fields, isLast);
    const hidesInput = changesInput && shell.table.get(0) === shell.slots.scriptInput;
    // Nothing is put back after a stage, a job or a last program, so the files that it replaces can close at once.
    const isFinal =
      isLast &&
      (shell.role.stage === command || (shell.parent && !shell.traps.hasActions && namesProgram(shell, fields[0])));
    return redirect(
      shell,
      hidesInput ? () => withInputKeptFromJobs(shell, run) : run,
      isFinal ? "last" : rulesFor(shell, fields),
      failed,
    );
  };
}

function traced(execute: Execute): Execute {
  const withTrace: Execute = (shell, fields, isLast) =>
    after(traceWords(shell, fields), () => execute(shell, fields, isLast));
  return (shell, fields, isLast) =>
    shell.options.xtrace ? withTrace(shell, fields, isLast) : execute(shell, fields, isLast);
}

/** In POSIX mode the assignments in front of a special builtin stay. */
function keepBindings(shell: Shell, bindings: readonly Binding[]): void {
  for (const [name, value] of bindings) {
    // One in front of the call that this is in would take the value away with it.
    const outer = shell.variables.get(name);
    if (outer && outer.flags & TEMPORARY) shell.variables.remove(name, outer.depth);
    assign(shell, name, value);
    shell.variables.edit(name).flags |= EXPORTED;
  }
}

/** These assign past the bindings in front of them, as in `OPTIND=1 getopts …`. */
const ASSIGNING_THROUGH: ReadonlySet<string> = new Set(["getopts", "printf", "let", "cd", "pushd", "popd", "wait"]);

function dispatchBound(
  shell: Shell,
  fields: string[],
  bindings: readonly Binding[],
  isLast?: boolean,
): Eventually<number> {
  if (!ASSIGNING_THROUGH.has(fields[0]) || shell.definitions.functions.get(fields[0]))
    return dispatch(shell, fields, isLast);
  return after(dispatch(shell, fields, isLast), (status) => {
    const { variables } = shell;
    for (const [name, bound] of bindings) {
      const value = variables.get(name)?.value;
      if (value === bound || value === undefined || typeof value === "object") continue;
      variables.remove(name, variables.depth);
      assign(shell, name, value);
    }
    return status;
  });
}

/** In POSIX mode, a read-only variable in front of a command ends the line. In front of a special builtin, it ends the shell. */
function refuseBinding(shell: Shell, name: string, error: unknown): number {
  if (!(error instanceof ReadonlyError) || isSpecial(shell, name) || shell.options.errexit) throw error;
  shell.complain(error.message);
  shell.control.flow = ABORT;
  return error.status;
}

/** The trace and the redirections do not see the new values, so those are bound twice. */
function compileWithBindings(command: Simple): Execute {
  const bind = compileBindings(command.assignments);
  const bindingsOf = new WeakMap<string[], Binding[]>();
  const inScope = <T>(shell: Shell, work: () => Eventually<T>): Eventually<T> => {
    shell.variables.openScope();
    return ensuring(work, () => shell.variables.closeScope());
  };
  const execute = traced(
    compileRedirecting(command, (shell, fields, isLast) => {
      const bindings = bindingsOf.get(fields) ?? [];
      if (isSpecial(shell, fields[0])) {
        keepBindings(shell, bindings);
        return dispatch(shell, fields, isLast);
      }
      return inScope(shell, () => {
        for (const binding of bindings) bindTemporarily(shell, binding);
        return dispatchBound(shell, fields, bindings, isLast);
      });
    }),
  );
  return (shell, fields, isLast) => {
    const bindings: Binding[] = [];
    if (command.redirects.length === 0 && !shell.options.xtrace && !shell.options.posix) {
      return inScope(shell, () => after(bind(shell, bindings), () => dispatchBound(shell, fields, bindings, isLast)));
    }
    bindingsOf.set(fields, bindings);
    const failure = catching<number | void>(
      () => inScope(shell, () => bind(shell, bindings)),
      (error) => refuseBinding(shell, fields[0], error),
    );
    return after(failure, (status) => status ?? execute(shell, fields, isLast));
  };
}

function finishNameless(_: void, shell: Shell, redirect: Redirecting | undefined): Eventually<number> {
  noteLastArgument(0, shell, "");
  return redirect ? tryRedirections(shell, redirect) : shell.control.substitutionStatus;
}

function tryRedirections(shell: Shell, redirect: Redirecting): Eventually<number> {
  return redirect(shell, () => shell.control.substitutionStatus, "usual");
}

/** With no command name, assignments stay and redirections are only tried. Words that came to nothing have set a status. */
function compileNameless({ assignments, words, redirects }: Simple): Run {
  const steps = assignments.map(compileAssignment);
  const redirect = redirects.length > 0 ? compileRedirections(redirects) : undefined;
  const assignAll = steps.length === 1 ? steps[0] : (shell: Shell) => inTurn(steps, (each) => each(shell));
  return (shell) => {
    if (words.length === 0) shell.control.substitutionStatus = 0;
    const pending = assignAll(shell);
    return pending ? later(pending, finishNameless, shell, redirect) : finishNameless(pending, shell, redirect);
  };
}

/** Under `set -k` an assignment anywhere among the words counts as one in front of them. */
function withKeywords(command: Simple, isNegated: boolean): Run {
  const assignments = [...command.assignments];
  const words = command.words.filter((word, index) => {
    const split = index > 0 && word.kind === "word" ? splitAssignment(word.text) : undefined;
    const value =
      split?.name && ({ kind: "word", text: split.value, parts: readDeferred(split.value, "value") } as const);
    const assignment = split && value ? ({ ...split, kind: "assignment", text: word.text, value } as const) : word;
    return assignment.kind === "word" || !assignments.push(assignment);
  });
  return compileAsWritten({ ...command, assignments, words }, isNegated);
}

export function compileSimple(command: Simple, isNegated = false): Run {
  const run = compileAsWritten(command, isNegated);
  if (!command.words.some(({ text }) => /^\w+\+?=/.test(text))) return run;
  return (shell, isLast) => (shell.options.keyword ? withKeywords(command, isNegated) : run)(shell, isLast);
}

function compileAsWritten(command: Simple, isNegated: boolean): Run {
  const body = command.words.length === 0 ? compileNameless(command) : withPlainLocals(command, compileNamed);
  return step(command, body, isNegated);
}

function compileNamed(command: Simple): Run {
  const { words, assignments } = command;
  const expand = compileArguments(words);
  const execute = assignments.length > 0 ? compileWithBindings(command) : traced(compileRedirecting(command, dispatch));
  const proceed = (_: void, shell: Shell, fields: string[], isLast?: boolean): Eventually<number> => {
    if (fields.length === 0) return compileNameless(command)(shell);
    const last = fields[fields.length - 1];
    const status = execute(shell, fields, isLast);
    return typeof status === "number"
      ? noteLastArgument(status, shell, last)
      : later(status, noteLastArgument, shell, last);
  };
  return (shell, isLast) => {
    const fields: string[] = [];
    shell.control.arrayArguments = undefined;
    shell.control.substitutionStatus = 0;
    const pending = expand(shell, fields);
    return pending ? later(pending, proceed, shell, fields, isLast) : proceed(pending, shell, fields, isLast);
  };
}
