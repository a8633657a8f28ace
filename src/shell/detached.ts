/** Shell code that may outlive the script, and so needs a process of its own. */
import { fromText } from "../base/bytes.ts";
import { openPipe } from "../descriptors/pipe.ts";
import { kernelPath } from "../descriptors/place.ts";
import type { Command, Simple } from "../syntax/tree.ts";
import { close, memoryFile } from "../sys/files.ts";
import { kindOf } from "../sys/metadata.ts";
import { READABLE, whenReady } from "../sys/readiness.ts";
import { spawn } from "../sys/spawn.ts";
import { compileArguments } from "./arguments.ts";
import { compileOnce, wordsOf } from "./compile.ts";
import { Process } from "./jobs.ts";
import { adoptChild, commandForFdsh, forkFailure, launchFrom } from "./launch.ts";
import { findProgram } from "./lookup.ts";
import { compileOperation } from "./redirect.ts";
import type { Shell } from "./shell.ts";
import { namesProgram } from "./simple.ts";
import { takeSnapshot } from "./snapshot.ts";
import { runToEnd } from "./subshell.ts";

/** How a new fdsh is told to go on from a snapshot. It is no part of the interface. */
export const RESUME_FLAG = "--resume-snapshot";

const NEEDS_A_SHELL = /`|[<>]\(|\$\((?!\()|BASHPID/;

/** Whether the command starts a program straight away, with nothing to wait for before that. */
function isLoneProgram(shell: Shell, command: Simple): boolean {
  if (wordsOf(command).some(({ text }) => NEEDS_A_SHELL.test(text))) return false;
  const trial = shell.fork();
  trial.table.set(2, undefined);
  trial.mustNotWait++;
  try {
    const fields: string[] = [];
    compileArguments(command.words)(trial, fields);
    const mayBlock = command.redirects.some((redirect) => {
      const operation = compileOperation(redirect)(trial);
      if (!("path" in operation)) return false;
      return (
        /^\/dev\/(tcp|udp)\//.test(operation.path) ||
        kindOf(shell.folder.fd, kernelPath(shell, operation.path)) === "pipe"
      );
    });
    return (
      fields.length > 0 && namesProgram(shell, fields[0]) && findProgram(trial, fields[0]) !== undefined && !mayBlock
    );
  } catch {
    return false;
  } finally {
    trial.dispose();
  }
}

/** Starts another fdsh that runs the command in this shell's state. Returns its pid. */
export function spawnCopy(shell: Shell, command: Command): number {
  const launch = launchFrom(shell, "", [], []);
  const descriptors = new Map(launch.descriptors);
  for (const [fd, file] of shell.table.entries())
    if (shell.attachedSlots.includes(fd)) descriptors.set(fd, file.inKernel().fd);
  const stateSlot = shell.table.firstFree(3, 1);
  const readySlot = shell.table.firstFree(stateSlot + 1, 1);
  const ready = openPipe();
  const state = memoryFile(
    Buffer.from(JSON.stringify(takeSnapshot(shell, command, [...descriptors.keys()], readySlot))),
  );
  const argv = commandForFdsh(shell, [RESUME_FLAG, String(stateSlot)]);
  // The script's variables and limits are for its programs. They travel in the snapshot, where they cannot upset Node.
  const own = Object.entries(process.env).filter(([name]) => name.startsWith("LD_") || name === "LOCPATH");
  const others = [...own.map(([name, value]) => fromText(`${name}=${value}`)), ...shell.facts.foreignEnvironment];
  descriptors.set(stateSlot, state).set(readySlot, ready.writer.fd);
  const pid =
    state < 0
      ? state
      : spawn({ ...launch, path: argv[0], argv, environment: { others }, descriptors, limits: new Map() });
  if (state >= 0) close(state);
  ready.writer.release();
  const startup = new Promise<void>((resolve) => whenReady(ready.reader.fd, READABLE, resolve)).then(() => {
    ready.reader.release();
    shell.runtime.startups.delete(startup);
  });
  shell.runtime.startups.add(startup);
  if (pid < 0) throw forkFailure(pid);
  return pid;
}

function onlyCommand(command: Command): Command {
  return command.kind === "list" && command.commands.length === 1 ? onlyCommand(command.commands[0]) : command;
}

/** Runs a command in a real process with the state of this subshell, which it uses up. */
export function startDetached(subshell: Shell, body: Command): Process {
  const command = onlyCommand(body);
  if (command.kind === "simple" && isLoneProgram(subshell, command)) {
    let launched: Process | undefined;
    subshell.onLaunch = (process) => {
      launched = process;
    };
    const ending = runToEnd(subshell, compileOnce(command));
    // Without a program, a redirection has failed and the job is over already.
    return launched ?? new Process(subshell.processId, ending);
  }
  try {
    if (subshell.runtime.host.needsThisProcess?.(subshell, command)) {
      const beside = subshell.fork(true);
      subshell.runtime.jobShells.add(beside);
      return new Process(beside.processId, runToEnd(beside, compileOnce(command)));
    }
    subshell.program = adoptChild(subshell, spawnCopy(subshell, command));
    return subshell.program;
  } finally {
    subshell.dispose();
  }
}
