/** Error messages, and what an error does to the script. */

import { countChars, fromText } from "../base/bytes.ts";
import { type Reach, ShellError } from "../base/errors.ts";
import { type Eventually, ensuring } from "../base/eventually.ts";
import { limitError, valueTooLarge } from "../base/limits.ts";
import { Interrupted, steadfast } from "../descriptors/waiting.ts";
import { ArithmeticError, UnboundOperand } from "../expand/arithmetic/parse.ts";
import { AssignmentError } from "../expand/assign.ts";
import { showBound } from "../syntax/bound.ts";
import { noBreakSpaceIn, strayNoBreakSpaceIn } from "../syntax/no-break-space.ts";
import type { SyntaxProblem } from "../syntax/problem.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { Signal } from "../sys/signal-names.ts";
import { blame } from "./failure.ts";
import { exitWith } from "./flow.ts";
import { ABORT, EXIT } from "./parts/control.ts";
import { ON_EXIT } from "./parts/traps.ts";
import type { Shell } from "./shell.ts";
import { deliver } from "./signals.ts";

/** Writes a message without waiting. If it has to wait, the shell does so after the current command. */
export function say(shell: Shell, text: string, fd = 2): void {
  const result = shell.table.get(fd)?.write(showBound(text), steadfast(shell));
  if (result === -Errno.EPIPE) deliver(shell, Signal.SIGPIPE);
  if (!(result instanceof Promise)) return;
  shell.control.pendingOutput = shell.control.pendingOutput
    ? Promise.all([shell.control.pendingOutput, result])
    : result;
  shell.control.hasNews = true;
}

function scriptName(shell: Shell): string {
  return shell.calls.frame?.source || shell.facts.name;
}

export function prefixOf(shell: Shell): string {
  const hasLine = shell.progress.line > 0 && !(shell.facts.interactive && !shell.calls.frame);
  if (hasLine && shell.options.gnu_errfmt) return `${scriptName(shell)}:${shell.progress.line}: `;
  return `${scriptName(shell)}: ${hasLine ? `line ${shell.progress.line}: ` : ""}`;
}

export function complain(shell: Shell, message: string): void {
  say(shell, `${prefixOf(shell)}${message}\n`);
}

/** Is added to `conditionDepth`, so that whatever leaves the test, such as a trap, leaves this too. */
const IN_TESTED_TEXT = 2 ** 20;

/** Inside an `eval`, a `source` or a `command` that is being tested, bash has `set -e` wholly off. */
export function withMistakesShielded(shell: Shell, run: () => Eventually<number>): Eventually<number> {
  shell.progress.conditionDepth += IN_TESTED_TEXT;
  return ensuring(run, () => {
    shell.progress.conditionDepth -= IN_TESTED_TEXT;
  });
}

/** Any other test shields only a status from `set -e`, and not a mistake. */
export function endsOnMistakes({ options, progress }: Shell): boolean {
  return options.errexit && progress.conditionDepth < IN_TESTED_TEXT;
}

export function tolerate(shell: Shell, message: string): void {
  if (endsOnMistakes(shell)) throw new ShellError(message, "shell");
  complain(shell, message);
}

const [LONGEST_QUOTED_LINE, EXCERPT] = [4096, 80];

/** `origin` says which text the lines are counted in, such as "eval". */
export function reportSyntaxProblem(
  shell: Shell,
  { message, place, carriageReturnLine, noBreakSpace }: SyntaxProblem,
  origin?: string,
): void {
  const prefix = `${scriptName(shell)}: ${origin ? `${origin}: ` : ""}line ${place?.line ?? shell.progress.line}: `;
  let text = `${prefix}${message}\n`;
  if (place?.text && !message.endsWith("end of file")) {
    const start = place.text.length > LONGEST_QUOTED_LINE ? Math.max(place.column - EXCERPT / 2, 0) : 0;
    const line = place.text.length > LONGEST_QUOTED_LINE ? place.text.slice(start, start + EXCERPT) : place.text;
    const before = line.slice(0, place.column - start).split("\t");
    const indent = before.map((piece) => " ".repeat(countChars(piece, true))).join("\t");
    text += `${prefix}\`${line}'\n${prefix} ${indent}^\n`;
  }
  if (carriageReturnLine)
    text += `${prefix}line ${carriageReturnLine} ends with a carriage return, and others in the file do not\n`;
  if (noBreakSpace) text += `${prefix}${noBreakSpace}\n`;
  say(shell, text);
  blame(shell, showBound(place?.text?.trim() ?? ""), 2, place?.line);
}

/** The end of a message about the current command, if it has a no-break space. `name` is what it has expanded to. */
export function blameNoBreakSpace({ progress: { command } }: Shell, name = ""): string {
  const words = command?.kind === "simple" ? command.words : [];
  const found = noBreakSpaceIn(name) ?? strayNoBreakSpaceIn(words.map(({ text }) => text).join(" "));
  return found ? `: this command has ${found}` : "";
}

export function asShellError(error: unknown): ShellError {
  if (error instanceof ShellError) return error;
  if (error instanceof RangeError && error.message.includes("call stack"))
    return limitError("maximum nesting depth exceeded");
  if (error instanceof RangeError && error.message.includes("string length")) return valueTooLarge("expansion");
  if (error instanceof Error && "syscall" in error && "errno" in error)
    return new ShellError(
      `${"path" in error ? fromText(String(error.path)) : error.syscall}: ${describeErrno(Number(error.errno))}`,
      "shell",
      2,
    );
  return new ShellError(
    `internal error: ${fromText(error instanceof Error ? error.message : String(error))}`,
    "shell",
    2,
  );
}

/** Reports what was thrown, ends as much of the script as it calls for, and gives the status. */
export function recover(shell: Shell, thrown: unknown, least: Reach = "command"): number {
  if (thrown instanceof Interrupted) return shell.control.exitStatus;
  const error = asShellError(thrown);
  if (error.cause) say(shell, `${scriptName(shell)}: ${error.cause}\n`);
  if (error.message) complain(shell, error.message);
  const errexit = endsOnMistakes(shell);
  const reach = errexit && error instanceof AssignmentError ? "shell" : error.reach === "command" ? least : error.reach;
  if (reach === "command" || shell.control.flow === EXIT) return error.status;
  const isFatal = reach === "shell" || shell.options.posix || (errexit && !(error instanceof ArithmeticError));
  if (!isFatal || (shell.facts.interactive && !shell.parent)) {
    shell.control.flow = ABORT;
    return error.status;
  }
  const isCommandString = shell.facts.inputFlag === "c" && shell.progress.subshellDepth === 0;
  const keepsLocals = error instanceof UnboundOperand && !isCommandString && !shell.traps.running.includes(ON_EXIT);
  return exitWith(
    shell,
    isCommandString && error.status === 1 && !errexit ? 127 : error.status,
    errexit || error.status > 1 || keepsLocals ? "error" : "mistake",
  );
}
