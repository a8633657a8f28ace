/** `command &` and `coproc`. */

import { ShellError } from "../base/errors.ts";
import { after, catching, type Eventually } from "../base/eventually.ts";
import { openUnasked } from "../descriptors/open.ts";
import type { OpenFile } from "../descriptors/open-file.ts";
import { openPipe } from "../descriptors/pipe.ts";
import { untilSettled } from "../descriptors/waiting.ts";
import { resolveWhole } from "../expand/access.ts";
import { recover } from "../shell/diagnostics.ts";
import type { Run } from "../shell/flow.ts";
import type { Job, Process } from "../shell/parts/jobs.ts";
import { isVirtualPid } from "../shell/runtime.ts";
import type { Shell } from "../shell/shell.ts";
import { deliver, ignoreKeyboard } from "../shell/signals.ts";
import { IndexedArray } from "../state/arrays.ts";
import { nameOf } from "../state/names.ts";
import { ASSOCIATIVE, INDEXED, NAMEREF } from "../state/variables.ts";
import { isIdentifier } from "../syntax/names.ts";
import type { Background, Command, Coprocess } from "../syntax/tree.ts";
import { canReopenAnything } from "../sys/files.ts";
import { Signal } from "../sys/signal-names.ts";
import { startDetached, startWhenApproved } from "./detached.ts";
import { connectStages, forkStage } from "./pipeline.ts";
import { mayPoolJobs } from "./poolable.ts";
import { announce, conclude } from "./step.ts";

/** Without its approval the script cannot go on, and with its end the job must not start after all. */
async function untilLaunched(
  shell: Shell,
  subshells: readonly Shell[],
  starts: Eventually<Process>[],
): Promise<Process[]> {
  try {
    return await untilSettled(shell, Promise.all(starts));
  } catch (error) {
    for (const subshell of subshells) deliver(subshell, Signal.SIGKILL);
    throw error;
  }
}

/** Starts each stage as a process of its own. `input` and `output` are taken over. */
function startJob(shell: Shell, command: Command, input?: OpenFile, output?: OpenFile): Eventually<Job> {
  const isPlainPipeline = command.kind === "pipeline" && !command.negated && !command.timed;
  const stages = isPlainPipeline ? command.stages : [command];
  const { monitor, pipefail } = shell.options;
  // Where a pipe cannot be opened anew, a stage could block the runner in which the next one has to read.
  const isPoolable = !output && (stages.length === 1 || canReopenAnything()) && mayPoolJobs(shell);
  const watcher = shell.parent ? undefined : shell.runtime.host.session?.watchJob();
  const subshells: Shell[] = [];
  let group: number | undefined;
  const startStage = (index: number, pipeIn?: OpenFile, pipeOut?: OpenFile): Eventually<Process> => {
    const subshell = forkStage(shell, stages[index], false, pipeIn ?? input, pipeOut ?? output);
    subshells.push(subshell);
    subshell.progress.loopDepth = 0;
    if (!monitor) ignoreKeyboard(subshell);
    subshell.role.group = monitor ? (group ?? 0) : undefined;
    watcher?.prepare(subshell);
    if (shell.approver && !monitor && !output) return startWhenApproved(subshell, stages[index]);
    const process = startDetached(subshell, stages[index], isPoolable ? "poolable" : undefined);
    if (monitor && !isVirtualPid(process.pid)) group ??= process.pid;
    return process;
  };
  const starts = connectStages(stages.length, startStage);
  const isWaiting = starts.some((start) => start instanceof Promise);
  return after(isWaiting ? untilLaunched(shell, subshells, starts) : (starts as Process[]), (processes) => {
    const job = shell.jobs.add(processes, command, pipefail);
    job.group = group;
    shell.update({ lastJobPid: job.last.pid });
    watcher?.follow(job);
    return job;
  });
}

function starting(line: number, start: (shell: Shell) => Eventually<unknown>): Run {
  return (shell) => {
    shell.progress.line = line;
    const status = catching(
      () => after(start(shell), () => 0),
      (error) => recover(shell, error),
    );
    return after(status, (settled) => conclude(shell, settled));
  };
}

export function compileBackground({ body, line }: Background): Run {
  const start = starting(line, (shell) => {
    // A job must not compete for the script's own input, but may read a pipe or file given to a part of it.
    const keepsInput = shell.options.monitor || shell.table.get(0) !== shell.slots.scriptInput;
    return startJob(shell, body, keepsInput ? undefined : (openUnasked(shell, "/dev/null", "read", shell) as OpenFile));
  });
  return body.kind === "simple"
    ? (shell) => after(announce(shell, body), (proceeds) => (proceeds ? start(shell) : shell.progress.status))
    : start;
}

export function compileCoprocess({ body, name, line }: Coprocess): Run {
  return starting(line, (shell) => {
    if (!isIdentifier(name)) throw new ShellError(`\`${name}': not a valid identifier`);
    const { table, variables } = shell;
    const [replies, requests] = [openPipe(), openPipe()];
    const job = startJob(shell, body, requests.reader, replies.writer) as Job;
    const readSlot = table.firstFree(63, -1);
    const ends = new Map<number, OpenFile>([
      [readSlot, replies.reader],
      [table.firstFree(readSlot - 3, -1), requests.writer],
    ]);
    for (const [fd, file] of ends) table.set(fd, file);
    shell.slots = { ...shell.slots, private: new Map([...shell.slots.private, ...ends]) };
    const array = resolveWhole(shell, nameOf(name)).name;
    const pid = nameOf(`${array.text}_PID`);
    variables.edit(array).flags &= ~(ASSOCIATIVE | NAMEREF);
    variables.force(array, new IndexedArray([...ends.keys()].map(String)), INDEXED);
    variables.force(pid, job.last.pid);
    job.onRemoved = () => {
      for (const [fd, file] of ends) if (table.get(fd) === file) table.set(fd, undefined);
      if (variables.get(pid)?.value === job.last.pid) for (const each of [array, pid]) variables.remove(each, 0);
    };
  });
}
