/** The shell's end of one runner: a second fdsh that runs jobs as subshells, and may outlive the script. */
import type { Shell } from "../../shell/shell.ts";
import { ignoredSignals } from "../../shell/signals.ts";
import type { Base } from "../../shell/snapshot.ts";
import type { Command } from "../../syntax/tree.ts";
import { type Ending, reap, whenEnded } from "../../sys/children.ts";
import { makeChannel, sendParcel } from "../../sys/descriptor-passing.ts";
import { Errno } from "../../sys/errno.ts";
import { close, makeNonBlocking, memoryFile, read } from "../../sys/files.ts";
import { makePipe } from "../../sys/pipes.ts";
import { READABLE, whenReady } from "../../sys/readiness.ts";
import { Signal } from "../../sys/signal-names.ts";
import { sendSignal } from "../../sys/signals.ts";
import { spawnHelper } from "../copies.ts";
import { forkFailure } from "../launch.ts";
import { PARCEL_SLOT, REPORT_SLOT, type Report, type Request, RUNNER_FLAG, type Setting } from "./protocol.ts";

/** An idle one is kept for the loop's next job, and not for the rest of a long script. */
const LONGEST_IDLE_MS = 2000;
const reportBytes = Buffer.allocUnsafe(4096);

export const runners = new Set<RunnerLink>();

/** What a job has from its runner's process, and so must have in common with the others there. */
export const traitsOf = (job: Shell): string => `${ignoredSignals(job).join()} ${job.lacksTerminal}`;

export class RunnerLink {
  /** How to tell of each job's end. */
  readonly jobs = new Map<number, (ending: Ending) => void>();
  /** Those among them that may keep a core busy. */
  readonly hungryJobs = new Set<number>();
  /** The job that was sent last. */
  last: { readonly command: Command; readonly base: Base } | undefined;
  hasRefused = false;
  private unstarted = 0;
  private onAllStarted: (() => void) | undefined;
  private isBusy = false;
  private partLine = "";
  private stopListening = (): void => {};
  private readonly idleTimer = setTimeout(() => this.dismissIfIdle(), LONGEST_IDLE_MS).unref();

  private constructor(
    private readonly script: Shell,
    readonly traits: string,
    readonly pid: number,
    private readonly parcels: number,
    private readonly reports: number,
  ) {
    runners.add(this);
    this.listen();
  }

  /** For jobs with the same traits as this one. Nothing if none can be started. */
  static start(job: Shell): RunnerLink | undefined {
    const [channel, pipe] = [makeChannel(), makePipe()];
    const [parcels, theirParcels] = typeof channel === "number" ? [] : channel;
    const [reports, theirReports] = typeof pipe === "number" ? [] : [pipe.reader, pipe.writer];
    const { processName, commandLine } = job.facts;
    const setting: Setting = { ignoredSignals: ignoredSignals(job), processName, commandLine };
    const pid =
      theirParcels === undefined || theirReports === undefined
        ? -Errno.EMFILE
        : spawnHelper(
            job,
            [RUNNER_FLAG, JSON.stringify(setting)],
            new Map().set(PARCEL_SLOT, theirParcels).set(REPORT_SLOT, theirReports),
          );
    for (const fd of [theirParcels, theirReports, ...(pid < 0 ? [parcels, reports] : [])])
      if (fd !== undefined) close(fd);
    if (pid < 0 || parcels === undefined || reports === undefined) return undefined;
    makeNonBlocking(reports);
    return new RunnerLink(job.root, traitsOf(job), pid, parcels, reports);
  }

  /** Says whether it has gone out. From then on the runner gets it even if this process ends. */
  send(job: number, request: Request, descriptors: readonly number[] = []): boolean {
    const file = runners.has(this) ? memoryFile(Buffer.from(JSON.stringify(request))) : -Errno.EPIPE;
    if (file < 0) return false;
    const error = sendParcel(this.parcels, { label: job, descriptors: [file, ...descriptors] });
    close(file);
    return error === 0;
  }

  /** For a job that has been sent. `startups` gets a promise until the runner has started it. */
  follow(job: number, startups: Set<Promise<void>>): Promise<Ending> {
    if (this.unstarted++ === 0) {
      const startup = new Promise<void>((resolve) => {
        this.onAllStarted = () => {
          startups.delete(startup);
          resolve();
        };
      });
      startups.add(startup);
    }
    return new Promise((resolve) => this.jobs.set(job, resolve));
  }

  private take(report: Report): void {
    if ("started" in report) {
      this.unstarted -= report.started;
      if (this.unstarted === 0) this.onAllStarted?.();
    } else if ("refused" in report) {
      const { message, status } = forkFailure(-Errno.EMFILE);
      this.hasRefused = true;
      this.script.complain(message);
      this.finish(report.refused, { status });
    } else {
      this.isBusy = report.isBusy;
      this.finish(report.job, report.ending);
    }
  }

  private finish(job: number, ending: Ending): void {
    this.jobs.get(job)?.(ending);
    this.jobs.delete(job);
    this.hungryJobs.delete(job);
    if (this.jobs.size === 0) this.idleTimer.refresh();
  }

  private listen(): void {
    this.stopListening = whenReady(this.reports, READABLE, () => {
      const count = read(this.reports, reportBytes);
      if (count <= 0 && count !== -Errno.EAGAIN) return this.mourn();
      const lines = (this.partLine + reportBytes.toString("latin1", 0, Math.max(count, 0))).split("\n");
      this.partLine = lines.pop() ?? "";
      this.listen();
      for (const line of lines) this.take(JSON.parse(line));
    });
  }

  private disconnect(): void {
    runners.delete(this);
    clearTimeout(this.idleTimer);
    this.stopListening();
    close(this.parcels);
    close(this.reports);
  }

  /** Its jobs have ended as it has. */
  private mourn(): void {
    this.disconnect();
    whenEnded(this.pid, (ending) => {
      if (!ending.signal)
        this.script.complain(`the process that ran background jobs has failed with status ${ending.status}`);
      this.onAllStarted?.();
      for (const tell of this.jobs.values()) tell(ending);
    });
  }

  /** It is collected at once, so that it is no orphan, and so that the time that its jobs took counts as this shell's children's. */
  dismissIfIdle(): void {
    if (this.jobs.size > 0 || this.isBusy) return;
    this.disconnect();
    sendSignal(this.pid, Signal.SIGKILL);
    reap(this.pid, true);
  }
}
