/** Builtins that run other code: `eval`, `source`, `let`, and `caller`, which says who ran it. */

import { ShellError } from "../base/errors.ts";
import { after, perform, type Steps, wait } from "../base/eventually.ts";
import { reportArithmeticError } from "../commands/conditional.ts";
import { descend, hideTraps, returnFrom } from "../commands/functions.ts";
import { runSource, runText } from "../commands/script.ts";
import { endsInsideCall, runExitTrap } from "../commands/traps.ts";
import { OpenFailure } from "../descriptors/open.ts";
import { evaluate } from "../expand/arithmetic/evaluate.ts";
import { parseDecimal } from "../expand/arithmetic/integers.ts";
import { withLiteralKeys } from "../expand/references.ts";
import { type Builtin, BuiltinError, print } from "../shell/builtin.ts";
import { noteFirstArguments } from "../shell/dynamic.ts";
import { candidatesFor } from "../shell/lookup.ts";
import { ON_DEBUG } from "../shell/parts/traps.ts";
import { ScriptFile } from "../shell/script-file.ts";
import type { Shell } from "../shell/shell.ts";
import { Access, mayAccess } from "../sys/access.ts";
import { Errno } from "../sys/errno.ts";
import { kindOf } from "../sys/metadata.ts";
import { skipDashes, takeFlags } from "./flags.ts";

/** The syntax error has been reported. As the builtin's own failure, it ends a shell in POSIX mode. */
const MALFORMED = new ShellError("", "command", 2);

export const evalBuiltin: Builtin = (shell, args) => {
  takeFlags(args, "", "eval [arg ...]");
  let isMalformed = false;
  const options = { origin: "eval", onSyntaxError: () => (isMalformed = true) };
  const status = after(descend(shell, "eval"), () =>
    runText(shell, args.length === 1 ? args[0] : args.join(" "), options),
  );
  return after(status, (settled) => {
    shell.calls.depth--;
    if (isMalformed) throw MALFORMED;
    // After a mistake, bash leaves only the calls that the text itself has made.
    const keepsCall =
      endsInsideCall(shell) && shell.control.exitCause === "mistake" && shell.variables.functionDepth > 0;
    return keepsCall ? runExitTrap(shell) : settled;
  });
};

function findSource(shell: Shell, builtin: string, name: string): string {
  if (name.includes("/") || !shell.options.sourcepath) return name;
  const { fd } = shell.folder;
  const found = candidatesFor(shell, name).find(
    (path) => mayAccess(fd, path, Access.read) && kindOf(fd, path) !== "folder",
  );
  if (found === undefined && shell.options.posix) throw new ShellError(`${builtin}: ${name}: file not found`);
  return found ?? name;
}

export function* runSourced(
  shell: Shell,
  path: string,
  args: readonly string[],
  onSyntaxError?: () => void,
): Steps<number> {
  let text: string;
  try {
    text = yield* wait(ScriptFile.readWhole(shell, path));
  } catch (error) {
    if (error instanceof OpenFailure && error.errno === -Errno.EISDIR)
      throw new BuiltinError(`${path}: is a directory`);
    throw error instanceof ShellError && error.status === 126 ? new BuiltinError(error.message, 126) : error;
  }
  shell.runtime.signs.noteSourced(text);
  yield* wait(descend(shell, "source"));
  const { positional } = shell;
  const { frame } = shell.calls;
  const { line, traceDepth, command } = shell.progress;
  const restoreTraps = hideTraps(shell, [ON_DEBUG]);
  // A file that is sourced without arguments has its own name for one.
  const shown = args.length === 0 ? [path] : shell.options.extdebug ? args : undefined;
  shell.calls.frame = { kind: "source", name: "source", source: path, callLine: line, args: shown, caller: frame };
  shell.progress.traceDepth++;
  if (args.length > 0) shell.positional = args;
  noteFirstArguments(shell);
  const assignedBefore = shell.control.timesPositionalSet;
  const status = yield* wait(runSource(shell, text, 1, { onSyntaxError }));
  if (endsInsideCall(shell)) yield* wait(runExitTrap(shell));
  // Arguments that the file has given with `set` are kept, except inside a function.
  const keepsOwn = shell.control.timesPositionalSet !== assignedBefore && shell.variables.functionDepth === 0;
  if (args.length > 0 && !keepsOwn) shell.positional = positional;
  Object.assign(shell.progress, { line, traceDepth, command });
  shell.calls.frame = frame;
  shell.calls.depth--;
  const result = yield* wait(returnFrom(shell, status));
  restoreTraps();
  return result;
}

export const source: Builtin = (shell, args, name) => {
  const usage = `${name} filename [arguments]`;
  takeFlags(args, "", usage);
  if (args.length === 0) throw new BuiltinError("filename argument required", 2, usage);
  let isMalformed = false;
  const status = perform(
    runSourced(shell, findSource(shell, name, args[0]), args.slice(1), () => (isMalformed = true)),
  );
  return after(status, (settled) => {
    if (isMalformed) throw MALFORMED;
    return settled;
  });
};

export const letBuiltin: Builtin = (shell, args) => {
  skipDashes(args);
  if (args.length === 0) throw new BuiltinError("expression expected");
  try {
    return args.map((expression) => evaluate(shell, withLiteralKeys(shell, expression))).at(-1) === 0 ? 1 : 0;
  } catch (error) {
    return reportArithmeticError(shell, "let", error) ?? 1;
  }
};

export const caller: Builtin = (shell, args) => {
  takeFlags(args, "", "caller [expr]");
  const frames = shell.calls.frames();
  if (frames.length === 0) return 1;
  if (args.length === 0) return print(shell, `${frames[0].callLine} ${frames[1]?.source ?? "NULL"}\n`);
  const level = parseDecimal(args[0]);
  if (level === undefined) throw new BuiltinError(`${args[0]}: invalid number`, 2, "caller [expr]");
  const frame = frames[Number(level)];
  return frame?.caller ? print(shell, `${frame.callLine} ${frame.caller.name} ${frame.caller.source}\n`) : 1;
};
