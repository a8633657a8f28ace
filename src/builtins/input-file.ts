import { KernelFile } from "../descriptors/open-file.ts";
import { BuiltinError } from "../shell/builtin.ts";
import type { Shell } from "../shell/shell.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { countFrom } from "./flags.ts";

export function readError(fd: number, error: number): BuiltinError {
  return new BuiltinError(`read error: ${fd}: ${describeErrno(error)}`);
}

/** The file that `-u` names, or standard input. */
export function inputFile(shell: Shell, written: string | undefined): { fd: number; file: KernelFile } {
  const fd = written === undefined ? 0 : countFrom(written, "invalid file descriptor specification");
  const held = shell.table.get(fd);
  // `inKernel` would end a pipe's being exclusive.
  const file = held instanceof KernelFile ? held : held?.inKernel();
  if (file) return { fd, file };
  throw written === undefined
    ? readError(fd, Errno.EBADF)
    : new BuiltinError(`${fd}: invalid file descriptor: ${describeErrno(Errno.EBADF)}`);
}

/** The delimiter that `-d` gives: an empty one means NUL. */
export function delimiterFrom(written: string | undefined): string {
  return written === undefined ? "\n" : (written[0] ?? "\0");
}
