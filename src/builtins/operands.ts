import { ShellError } from "../base/errors.ts";
import { BuiltinError } from "../shell/builtin.ts";
import type { Shell } from "../shell/shell.ts";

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
      const isOwn = error instanceof BuiltinError;
      if (!isOwn && !(error instanceof ShellError && error.reach === "command" && !shell.options.posix)) throw error;
      if (error.message) shell.complain(isOwn ? `${builtin}: ${error.message}` : error.message);
      status = 1;
    }
  }
  return status;
}
