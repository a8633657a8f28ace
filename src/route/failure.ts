import { describeErrno } from "../sys/errno.ts";

/** fdsh's own failure, as against the command's. */
export const OWN_FAILURE = 125;
export const TIMED_OUT = 124;

/** A mistake in a tool's options, or a file that it cannot use. The message is bytes, like all shell text. */
export class ToolError {
  constructor(readonly message: string) {}
}

/** Passes on the result of a system call, unless it is an error. */
export function orFail(result: number, doing: string): number {
  if (result < 0) throw new ToolError(`${doing}: ${describeErrno(result)}`);
  return result;
}
