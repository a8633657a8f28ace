/** fdsh as the runner of another's pooled jobs, each of which is a subshell here. */
import { after } from "../base/eventually.ts";
import { compileOnce } from "../commands/compile.ts";
import { runToEnd } from "../commands/subshell.ts";
import { KernelFile } from "../descriptors/open-file.ts";
import { takeSent } from "../processes/copies.ts";
import { takeOverSignals, watchSignals } from "../processes/dispositions.ts";
import { PARCEL_SLOT, REPORT_SLOT, type Report, type Request, type Setting } from "../processes/pool/protocol.ts";
import { afterSignalsAreSeen, mayHaveUnseenSignal } from "../processes/unseen-signals.ts";
import type { Run } from "../shell/flow.ts";
import { openFolder } from "../shell/folders.ts";
import { withAction } from "../shell/parts/traps.ts";
import { Shell } from "../shell/shell.ts";
import { deliver, dropSignal } from "../shell/signals.ts";
import { restoreSnapshot } from "../shell/snapshot.ts";
import type { Command } from "../syntax/tree.ts";
import type { Ending } from "../sys/children.ts";
import { type Parcel, receiveParcel } from "../sys/descriptor-passing.ts";
import { Errno } from "../sys/errno.ts";
import { claimUmask, close, PROCESS_FOLDER, setCloseOnExec } from "../sys/files.ts";
import { holdBackOptimiser } from "../sys/optimiser.ts";
import { nameProcess } from "../sys/processes.ts";
import { prepareToWait, READABLE, whenReady } from "../sys/readiness.ts";
import { Signal } from "../sys/signal-names.ts";
import { sendSignal } from "../sys/signals.ts";

const LEFTOVER_CHECK_MS = 50;

/** For a shell that has been made for this command, and so is the subshell that it may ask for. */
export function compileAsJob(job: Shell, command: Command): Run {
  if (command.kind === "simple" || command.kind === "redirected") job.role.stage = command;
  if (command.kind === "subshell") job.progress.subshellDepth++;
  return compileOnce(command.kind === "subshell" ? command.body : command);
}

interface RunningJob {
  readonly shell: Shell;
  hasLostStandIn: boolean;
  /** It was sent to the whole process group, so a program has had it already. */
  groupSignal?: number;
}

class JobRunner {
  private readonly jobs = new Map<number, RunningJob>();
  private readonly reports = new KernelFile(REPORT_SLOT, "pipe");
  private hasScript = true;
  private isOutOfStep = false;

  /** It holds the state of the job that came last, and runs nothing. */
  private readonly model: Shell;
  private command: Command = { kind: "list", commands: [] };

  constructor(private readonly root: Shell) {
    this.model = new Shell(root.runtime, root.folder.retain(), root, "child");
  }

  /** Settles when the script has gone, and its jobs too. */
  async serve(): Promise<number> {
    const { subshells } = this.root.runtime;
    watchSignals(this.root, (signal) => this.shareSignal(signal));
    while (this.hasScript) await this.takeParcels();
    for (const job of this.jobs.values()) if (job.hasLostStandIn) this.abandon(job);
    while (subshells.size > 0) await new Promise((resolve) => setTimeout(resolve, LEFTOVER_CHECK_MS));
    return 0;
  }

  private async takeParcels(): Promise<void> {
    await new Promise<void>((resolve) => whenReady(PARCEL_SLOT, READABLE, resolve));
    const parcels: Parcel[] = [];
    let next = receiveParcel(PARCEL_SLOT);
    for (; typeof next !== "number"; next = receiveParcel(PARCEL_SLOT)) parcels.push(next);
    // A signal that was sent before a job must not be taken for one to that job.
    if (mayHaveUnseenSignal(this.root)) await afterSignalsAreSeen();
    const starts = parcels.flatMap((parcel) => this.open(parcel) ?? []);
    if (starts.length > 0) this.report({ started: starts.length });
    for (const start of starts) start();
    this.hasScript = next === -Errno.EAGAIN;
  }

  private report(report: Report): void {
    this.reports.write(`${JSON.stringify(report)}\n`, this.root);
  }

  private reportEnd(job: number, ending: Ending): void {
    this.jobs.delete(job);
    this.report({ job, ending, isBusy: this.root.runtime.subshells.size > 0 });
  }

  /** For a job, gives the function that starts it. */
  private open({ label: pid, descriptors }: Parcel): (() => void) | undefined {
    const known = this.jobs.get(pid);
    // Later jobs are sent as changes to this one, so none of them could be run either.
    this.isOutOfStep ||= descriptors.length === 0;
    if (this.isOutOfStep) {
      for (const fd of descriptors) close(fd);
      return known ? void this.abandon(known) : () => this.report({ refused: pid });
    }
    const [file, folder, ...files] = descriptors;
    const request: Request = JSON.parse(takeSent(file));
    if ("signal" in request) return void (known && this.forward(known, request.signal));

    const { model } = this;
    const { command = this.command } = request;
    this.command = command;
    for (const [index, slot] of request.slots.entries()) model.table.set(slot, new KernelFile(files[index]));
    restoreSnapshot(model, request.state);
    const shell = new Shell(model.runtime, new KernelFile(folder, "folder"), model, "concurrent");
    // It was a subshell before it was sent.
    shell.progress = model.progress;
    shell.traps = model.traps;
    model.table.clear();
    shell.role.pid = pid;
    shell.role.wasSent = true;
    const lifeline = files.slice(request.slots.length);
    const job: RunningJob = { shell, hasLostStandIn: false };
    this.jobs.set(pid, job);
    return () => {
      let stopWatching = (): void => {};
      const ending = runToEnd(shell, (_, isLast) => compileAsJob(shell, command)(shell, isLast));
      if (ending instanceof Promise && lifeline.length > 0)
        stopWatching = whenReady(lifeline[1], READABLE, () => this.loseStandIn(job));
      after(ending, (settled) => {
        this.reportEnd(pid, settled);
        stopWatching();
        for (const fd of lifeline) close(fd);
      });
    };
  }

  /** Shell code dies of any signal that a stand-in dies of. A program must get the right one, which the script will send. */
  private loseStandIn(job: RunningJob): void {
    job.hasLostStandIn = true;
    if (!job.shell.role.program || !this.hasScript) this.abandon(job);
  }

  private abandon(job: RunningJob): void {
    this.forward(job, job.groupSignal ?? Signal.SIGTERM);
  }

  private forward({ shell, groupSignal }: RunningJob, signal: number): void {
    const { program } = shell.role;
    if (!program) deliver(shell, Signal.SIGKILL);
    else if (!program.ending && signal !== groupSignal) sendSignal(program.pid, signal);
  }

  /** The runner itself lives on, for the programs that take their time to end and for the script's next jobs. */
  private shareSignal(signal: number): void {
    dropSignal(this.root, signal);
    for (const job of this.jobs.values()) job.groupSignal = signal;
    for (const subshell of this.root.runtime.subshells) deliver(subshell, signal);
  }
}

export function servePooledJobs(root: Shell, { ignoredSignals, processName, commandLine }: Setting): Promise<number> {
  for (const fd of [PARCEL_SLOT, REPORT_SLOT]) setCloseOnExec(fd, true);
  prepareToWait("program");
  holdBackOptimiser();
  root.update({ umask: claimUmask() });
  nameProcess(processName, commandLine);
  // It must not keep the folder of its first job from being unmounted.
  const top = openFolder(PROCESS_FOLDER, "/");
  if (typeof top !== "number") root.folder = top;
  root.traps.actions = withAction(root.traps.actions, ignoredSignals, "");
  takeOverSignals(root);
  return new JobRunner(root).serve();
}
