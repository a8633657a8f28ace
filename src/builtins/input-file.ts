import type { Input } from "../descriptors/input.ts";
import { KernelFile } from "../descriptors/open-file.ts";
import { TextFile } from "../descriptors/text-file.ts";
import { BuiltinError } from "../shell/builtin.ts";
import type { Shell } from "../shell/shell.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { countFrom } from "./flags.ts";

export function readError(fd: number, error: number): BuiltinError {
  return new BuiltinError(`read error: ${fd}: ${describeErrno(error)}`);
}

/** The file that `-u` names, or standard input. */
export function inputFile(shell: Shell, written: string | undefined): { fd: number; file: Input } {
  const fd = written === undefined ? 0 : countFrom(written, "invalid file descriptor specification");
  const held = shell.table.get(fd);
  // `inKernel` would end the short cuts of a file that only builtins have used.
  const file = held instanceof KernelFile || held instanceof TextFile ? held : held?.inKernel();
  if (file) return { fd, file };
  throw written === undefined
    ? readError(fd, Errno.EBADF)
    : new BuiltinError(`${fd}: invalid file descriptor: ${describeErrno(Errno.EBADF)}`);
}

/** The delimiter that `-d` gives: an empty one means NUL. */
export function delimiterFrom(written: string | undefined): string {
  return written === undefined ? "\n" : (written[0] ?? "\0");
}
