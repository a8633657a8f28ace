/** Running a program in the foreground, or in the shell's place. */
import { fromText } from "../base/bytes.ts";
import { ShellError } from "../base/errors.ts";
import type { Eventually } from "../base/eventually.ts";
import { blameNoBreakSpace, prefixOf } from "../shell/diagnostics.ts";
import { environmentOf } from "../shell/environment.ts";
import type { ShellEnding } from "../shell/failure.ts";
import { exitWith } from "../shell/flow.ts";
import { processFolder } from "../shell/folders.ts";
import type { FdshCall } from "../shell/host.ts";
import { isExecutable } from "../shell/lookup.ts";
import { Process } from "../shell/parts/jobs.ts";
import { NO_TRAPS } from "../shell/parts/traps.ts";
import type { Shell } from "../shell/shell.ts";
import { cleanScript, looksBinary } from "../syntax/encoding.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { PROCESS_FOLDER, write } from "../sys/files.ts";
import { NEEDS_GO_BETWEEN } from "../sys/limited-start.ts";
import { kindOf } from "../sys/metadata.ts";
import { exitProcess, type Launch, replaceProcess, spawn } from "../sys/spawn.ts";
import { awaitForeground, reportDeath } from "./foreground.ts";
import { fdshCallFor, firstBytes } from "./interpreter.ts";
import { adoptChild, forkFailure, launchFrom } from "./launch.ts";
import { nestedLaunch } from "./nested.ts";
import { dismissIdleRunners } from "./pool/pool.ts";
import { endingAtOnce } from "./quick-wait.ts";

export interface ProgramOptions {
  /** Nothing follows in this shell, so the program may take its place. */
  readonly isLast?: boolean;
  /** For `exec`: it must take the shell's place. */
  readonly replaces?: boolean;
  /** Where the program is, if the caller has found it. */
  readonly path?: string;
  readonly environment?: readonly string[];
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
    return failure(
      kind ? "cannot execute: required file not found" : describeErrno(error) + blameNoBreakSpace(shell, path),
      127,
    );
  const interpreter =
    error === -Errno.EACCES && isExecutable(shell, path) && /^#!\s*(\S+)/.exec(firstBytes(shell, path))?.[1];
  return failure(`${interpreter ? `${interpreter}: bad interpreter: ` : ""}${describeErrno(error)}`);
}

/** A text file with no `#!` line is a script for this shell. */
function callForScript({ runtime, facts }: Shell, path: string, argv: readonly string[]): FdshCall {
  const executable = fromText(runtime.host.program);
  return { executable, processName: facts.processName, argv: ["fdsh", "--", path, ...argv.slice(1)] };
}

function isScript(shell: Shell, path: string): boolean {
  return !looksBinary(cleanScript(firstBytes(shell, path)));
}

/** `fallback` is for a file that the kernel cannot run. Afterwards the shell's descriptors are gone, so it comes ready. */
function becomeProgram(shell: Shell, launch: Launch, fallback: Launch | undefined): never {
  dismissIdleRunners();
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

/** The program would be one level deeper than the shell that it replaces, and is not. */
function atSameLevel(entry: string): string {
  return entry.startsWith("SHLVL=") ? `SHLVL=${Math.max(Number(entry.slice(6)) - 1, 0) || 0}` : entry;
}

/** The usual errors of `exec`, which a go-between would report in its own name. */
function checkRunnable(shell: Shell, path: string): number {
  return isExecutable(shell, path) ? 0 : kindOf(shell.folder.fd, path) ? -Errno.EACCES : -Errno.ENOENT;
}

/** It passes its limits on by itself, and can do without being under them. */
function spawnFdsh(launch: Launch): number {
  const pid = spawn(launch);
  return pid === NEEDS_GO_BETWEEN ? spawn({ ...launch, limits: new Map() }) : pid;
}

/** A program that is a job by itself ignores the keyboard's signals. One that a job of shell code starts does not. */
function withKeyboard({ facts: { ignoredAsJob }, role, progress, parent }: Shell, launch: Launch): Launch {
  const isWithinJob = !role.wasSent && parent?.facts.ignoredAsJob.length;
  const isTheJob = role.onLaunch || (role.stage === progress.command && !isWithinJob);
  if (ignoredAsJob.length === 0 || isTheJob) return launch;
  return { ...launch, ignoredSignals: launch.ignoredSignals.filter((signal) => !ignoredAsJob.includes(signal)) };
}

export function startProgram(
  shell: Shell,
  path: string,
  argv: string[],
  { isLast, replaces, environment: given }: ProgramOptions,
): Eventually<number> {
  const { runtime } = shell;
  const { command } = shell.progress;
  // The traps that a stage has inherited are its parent's to run.
  const isLastAct = isLast && (!shell.traps.hasActions || shell.role.stage === command) && !shell.control.pendingOutput;
  const takesOver = replaces || isLastAct || shell.role.onLaunch !== undefined;
  const leavesNothingBehind = runtime.subshells.size === 0 && (replaces || runtime.outputReaders.size === 0);
  const becomes = takesOver && shell.isWholeProcess && leavesNothingBehind;
  const inherited = (): string[] => (becomes ? environmentOf(shell).map(atSameLevel) : environmentOf(shell));
  // `exec` does not tell a program its path.
  const environment = given ?? (replaces ? inherited() : becomes ? [...inherited(), `_=${path}`] : undefined);
  const direct = withKeyboard(shell, launchFrom(shell, path, argv, environment));
  const entries = (): readonly string[] => environment ?? [...environmentOf(shell), `_=${path}`];
  const nested = (call: FdshCall): Launch => nestedLaunch(shell, direct, entries(), call);
  const startFdsh = (call: FdshCall) => runtime.host.startFdshHere?.(shell, call, entries()) ?? spawnFdsh(nested(call));
  const call = fdshCallFor(shell, path, argv, environment);
  const asScript = () => (!call && isScript(shell, path) ? callForScript(shell, path, argv) : undefined);
  if (becomes) {
    const script = asScript();
    becomeProgram(shell, call ? nested(call) : direct, script && nested(script));
  }
  if (shell.parent || !takesOver) runtime.host.ties?.beforeProgram?.();
  let pid = call ? startFdsh(call) : spawn(direct);
  if (pid === NEEDS_GO_BETWEEN)
    pid = checkRunnable(shell, path) || startFdsh({ ...callForScript(shell, path, argv), argv, becomes: path });
  const script = pid === -Errno.ENOEXEC && asScript();
  if (script) pid = startFdsh(script);
  let child: Process;
  if (typeof pid !== "number") child = pid;
  else {
    if (pid < 0) throw failureToRun(shell, path, pid);
    runtime.interrupts.noteStart();
    const quick = takesOver ? undefined : endingAtOnce(shell, pid);
    if (quick && !quick.signal) return quick.status;
    child = quick ? new Process(pid, quick) : adoptChild(shell, pid, !shell.role.onLaunch);
  }
  if (takesOver) {
    if (shell.parent || !runtime.host.isReused) {
      // The program alone holds the files now, so its neighbours see it close them.
      shell.table.clear();
      shell.traps.actions = NO_TRAPS;
    }
    shell.role.program = child;
    if (shell.role.onLaunch) {
      shell.role.onLaunch(child);
      return exitWith(shell, 0);
    }
  }
  return awaitForeground(shell, child.ended).then((ending: ShellEnding) => {
    // A nested fdsh that ran in this process knows more.
    shell.control.failure = ending.failure ?? shell.control.failure;
    if (!takesOver) reportDeath(shell, ending, child.pid, command);
    else {
      shell.control.killedBy = ending.signal;
      exitWith(shell, ending.status);
    }
    return ending.status;
  });
}
