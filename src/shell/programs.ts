/** Running a program in the foreground, or in the shell's place. */
import { ShellError } from "../base/errors.ts";
import { after, catching, type Eventually } from "../base/eventually.ts";
import { quoteIfNeeded } from "../base/quoting.ts";
import { kernelPath } from "../descriptors/place.ts";
import { cleanScript, looksBinary } from "../syntax/encoding.ts";
import type { Ending } from "../sys/children.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { close, Open, open, PROCESS_FOLDER, read, write } from "../sys/files.ts";
import { kindOf } from "../sys/metadata.ts";
import { exitProcess, type Launch, replaceProcess, spawn } from "../sys/spawn.ts";
import { prefixOf, recover } from "./diagnostics.ts";
import { environmentOf } from "./environment.ts";
import { exitWith } from "./flow.ts";
import { processFolder } from "./folders.ts";
import { callFunction } from "./functions.ts";
import { Process, reportDeath } from "./jobs.ts";
import { adoptChild, commandForFdsh, forkFailure, launchFrom } from "./launch.ts";
import { findProgram, isExecutable } from "./lookup.ts";
import { endingAtOnce } from "./quick-wait.ts";
import type { Shell } from "./shell.ts";
import { awaitForeground, heedEarlierSignals } from "./signals.ts";
import { foreground, runToEnd } from "./subshell.ts";
import { hasActions, NO_TRAPS } from "./traps.ts";

export interface ProgramOptions {
  /** Nothing follows in this shell, so the program may take its place. */
  readonly isLast?: boolean;
  /** For `exec`: it must take the shell's place. */
  readonly replaces?: boolean;
  /** Where the program is, if the caller has found it. */
  readonly path?: string;
  readonly environment?: readonly string[];
}

function firstBytes(shell: Shell, path: string): string {
  const fd = open(shell.folder.fd, kernelPath(shell, path), Open.read | Open.nonBlocking);
  if (fd < 0) return "";
  const bytes = Buffer.alloc(256);
  const count = read(fd, bytes);
  close(fd);
  return bytes.toString("latin1", 0, Math.max(count, 0));
}

export function failureToRun(shell: Shell, path: string, error: number): ShellError {
  const kind = kindOf(shell.folder.fd, path);
  const failure = (reason: string, status = 126) => new ShellError(`${path}: ${reason}`, "command", status);
  if (error === -Errno.EAGAIN || error === -Errno.ENOMEM) return forkFailure(error);
  if (kind === "folder") return failure(describeErrno(Errno.EISDIR));
  if (error === -Errno.ENOEXEC) return failure(`cannot execute binary file: ${describeErrno(error)}`);
  if (error === -Errno.ENOENT && kind && /^#![^\n]*\r/.test(firstBytes(shell, path)))
    return failure("cannot execute: required file not found: its #! line ends with a carriage return", 127);
  if (error === -Errno.ENOENT)
    return failure(kind ? "cannot execute: required file not found" : describeErrno(error), 127);
  const interpreter =
    error === -Errno.EACCES && isExecutable(shell, path) && /^#!\s*(\S+)/.exec(firstBytes(shell, path))?.[1];
  return failure(`${interpreter ? `${interpreter}: bad interpreter: ` : ""}${describeErrno(error)}`);
}

/** A text file with no `#!` line is a script for this shell. */
function asScript(shell: Shell, launch: Launch): Launch {
  const argv = commandForFdsh(shell, ["--", launch.path, ...launch.argv.slice(1)]);
  return { ...launch, path: argv[0], argv };
}

function isScript(shell: Shell, path: string): boolean {
  return !looksBinary(cleanScript(firstBytes(shell, path)));
}

function becomeProgram(shell: Shell, launch: Launch): never {
  // Worked out first, since afterwards the descriptors are the program's and the shell's are gone.
  const fallback = isScript(shell, launch.path) ? asScript(shell, launch) : undefined;
  shell.folder = processFolder();
  let error = replaceProcess(launch);
  if (error === -Errno.ENOEXEC && fallback) {
    const descriptors = new Map([...launch.descriptors.keys()].map((fd) => [fd, fd]));
    error = replaceProcess({ ...fallback, descriptors, folder: PROCESS_FOLDER });
  }
  const { message, status } = failureToRun(shell, launch.path, error);
  if (launch.descriptors.has(2)) write(2, Buffer.from(`${prefixOf(shell)}${message}\n`, "latin1"));
  return exitProcess(status);
}

function notFound(shell: Shell, argv: string[]): Eventually<number> {
  const handler = shell.functions.get("command_not_found_handle");
  if (!handler) {
    const shown = /[\0-\x1f\x7f]/.test(argv[0]) ? quoteIfNeeded(argv[0], shell.utf8) : argv[0];
    throw new ShellError(`${shown}: command not found`, "command", 127);
  }
  const subshell = shell.fork();
  subshell.functions.delete("command_not_found_handle");
  return after(
    foreground(
      shell,
      runToEnd(subshell, () => callFunction(subshell, handler, argv)),
    ),
    ({ status }) => status,
  );
}

/** The program would be one level deeper than the shell that it replaces, and is not. */
function atSameLevel(entry: string): string {
  return entry.startsWith("SHLVL=") ? `SHLVL=${Math.max(Number(entry.slice(6)) - 1, 0) || 0}` : entry;
}

function start(
  shell: Shell,
  argv: string[],
  { isLast, replaces, path: given, environment }: ProgramOptions,
): Eventually<number> {
  const path = given ?? findProgram(shell, argv[0]);
  if (path === undefined) return notFound(shell, argv);
  const { runtime, command } = shell;
  const takesOver = replaces || (isLast && !hasActions(shell) && !shell.pendingOutput);
  const leavesNothingBehind = runtime.subshells.size === 0 && (replaces || runtime.outputReaders.size === 0);
  if (takesOver && shell.isWholeProcess && leavesNothingBehind) {
    becomeProgram(
      shell,
      launchFrom(shell, path, argv, environment ?? [...environmentOf(shell).map(atSameLevel), `_=${path}`]),
    );
  }
  const launch = launchFrom(shell, path, argv, environment);
  let pid = spawn(launch);
  if (pid === -Errno.ENOEXEC && isScript(shell, path)) pid = spawn(asScript(shell, launch));
  if (pid < 0) throw failureToRun(shell, path, pid);
  const quick = takesOver ? undefined : endingAtOnce(shell, pid);
  if (quick && !quick.signal) return quick.status;
  const child = quick ? new Process(pid, quick) : adoptChild(shell, pid);
  if (takesOver) {
    if (shell.parent || !runtime.host.isReused) {
      // The program alone holds the files now, so its neighbours see it close them.
      shell.table.clear();
      shell.traps = NO_TRAPS;
    }
    shell.program = child;
    if (shell.onLaunch) {
      shell.onLaunch(child);
      return exitWith(shell, 0);
    }
  }
  return awaitForeground(shell, child.ended).then((ending: Ending) => {
    if (!takesOver) reportDeath(shell, ending, pid, command);
    else {
      shell.killedBy = ending.signal;
      exitWith(shell, ending.status);
    }
    return ending.status;
  });
}

export function runProgram(shell: Shell, argv: string[], options: ProgramOptions = {}): Eventually<number> {
  const ready = shell.onLaunch ? undefined : after(shell.runtime.jobsStarted(), () => heedEarlierSignals(shell));
  return catching(
    () => after(ready, () => start(shell, argv, options)),
    (error) => recover(shell, error),
  );
}
