import { ShellError } from "../base/errors.ts";
import { type Eventually, perform, type Steps, wait } from "../base/eventually.ts";
import { AssignmentError, InvalidNameError } from "../expand/assign.ts";
import { BuiltinError, print } from "../shell/builtin.ts";
import { blameNoBreakSpace } from "../shell/diagnostics.ts";
import type { Shell } from "../shell/shell.ts";

function report(shell: Shell, builtin: string, error: unknown): void {
  const isOwn = error instanceof BuiltinError;
  if (!isOwn && !(error instanceof ShellError && error.reach === "command" && !shell.options.posix)) throw error;
  if (error instanceof AssignmentError) shell.tolerate(error.message);
  else if (error.message)
    shell.complain(
      isOwn || error instanceof InvalidNameError
        ? `${builtin}: ${error.message}${blameNoBreakSpace(shell)}`
        : error.message,
    );
}

/** Like `forEachOperand`, and prints what each gives, so that output and errors come in the operands' order. */
export function printForEach(
  shell: Shell,
  builtin: string,
  operands: readonly string[],
  describe: (operand: string) => string,
): Eventually<number> {
  function* steps(): Steps<number> {
    let status = 0;
    for (const operand of operands) {
      let text = "";
      status |= forEachOperand(shell, builtin, [operand], () => (text = describe(operand)));
      yield* wait(print(shell, text));
    }
    return status;
  }
  return perform(steps());
}

/** Handles each operand, and goes on after one that fails. The status is 1 if any did. */
export function forEachOperand(
  shell: Shell,
  builtin: string,
  operands: readonly string[],
  handle: (operand: string, index: number) => unknown,
): number {
  let status = 0;
  for (let index = 0; index < operands.length; index++) {
    try {
      handle(operands[index], index);
    } catch (error) {
      report(shell, builtin, error);
      status = 1;
    }
  }
  return status;
}
