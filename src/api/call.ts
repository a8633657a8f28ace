/** One call: its streams, its run, and its result. */

import { fromText, toText } from "../base/bytes.ts";
import { steadyNow } from "../base/clock.ts";
import { ShellError } from "../base/errors.ts";
import { type Control, STOPPING } from "../route/attempt.ts";
import { OWN_FAILURE, ToolError } from "../route/failure.ts";
import { openNothing } from "../route/files.ts";
import type { Job, JobReport, JobsOutcome } from "../route/jobs/job.ts";
import { route } from "../route/route.ts";
import { Routing } from "../route/routing.ts";
import { jobWork, type Work } from "../route/work.ts";
import { failureBehind } from "../shell/failure.ts";
import type { Failure as ShellFailure } from "../shell/parts/control.ts";
import type { Shell } from "../shell/shell.ts";
import { holdEventLoop } from "../sys/readiness.ts";
import { describeSignal, Signal } from "../sys/signal-names.ts";
import { onAbort } from "./abort.ts";
import { approverFor } from "./approve.ts";
import { CallUnderWay } from "./call-under-way.ts";
import { Collector } from "./collector.ts";
import { Connections } from "./connections.ts";
import type { EmbeddedShell } from "./embedded-shell.ts";
import { publicFailure, whereItFailed } from "./failure.ts";
import { tieToHost } from "./host.ts";
import type { Settings } from "./options.ts";
import { afterOwnOutput, borrowedStream, streamForPrograms } from "./own-streams.ts";
import { type Redactor, redacted, redactorFor } from "./redaction.ts";
import { asResult } from "./result.ts";
import type { SessionProcesses } from "./session-processes.ts";
import { nameOfSignal } from "./signal-names.ts";
import type { Script } from "./template.ts";
import type { JobResult, Result } from "./types.ts";

/** A log that fails is the reason of the error, and is not printed. */
class QuietRouting extends Routing {
  failure: string | undefined;

  override fail(message: string): void {
    this.hasFailed = true;
    this.failure ??= message;
  }
}

/** Where a call gets its shell. */
export interface ShellSupply {
  /** Whether the shell goes on after the call. */
  readonly isLasting: boolean;
  readonly session?: SessionProcesses;
  take(): EmbeddedShell;
}

export interface Verdict {
  readonly result: Result;
  /** Set if it failed. */
  readonly reason?: string;
  readonly cause?: unknown;
  /** The place of the failure, in words. */
  readonly where?: string;
  /** The caller has ended it by closing its session, and need not be waiting for it. */
  readonly isExpected: boolean;
}

function publicJob({ name, outcome, durationMs, isStopped = false }: JobReport): JobResult {
  const [exitCode, signal, timedOut] = [
    outcome?.status,
    nameOfSignal(outcome?.signal),
    outcome?.timedOut !== undefined,
  ];
  return { name: toText(name), exitCode, signal, timedOut, isStopped, durationMs };
}

export class Call {
  readonly stdout: Collector;
  readonly stderr: Collector;
  private readonly all: Collector | undefined;
  private readonly control: Control = { signal: undefined };
  private routing: QuietRouting | undefined;
  private pipeStatus: readonly number[] = [];
  private command: string;
  private killedWith: number | undefined;
  private isCanceled = false;
  private isDismissed = false;
  private isOver = false;
  private failure: ShellFailure | undefined;
  private readonly jobFailures = new Map<string, ShellFailure | undefined>();
  private redactor: Redactor = () => undefined;
  private thrown: { error: unknown } | undefined;
  /** Set while something other than the script may keep the call waiting. */
  private stopWaiting = (): void => {};

  constructor(
    private readonly script: Script,
    private readonly settings: Settings,
  ) {
    const collector = (name: string) =>
      new Collector(name, settings.maxBuffer, () => this.routing?.temporaryFolder ?? "/tmp/");
    this.stdout = collector("stdout");
    this.stderr = collector("stderr");
    this.all = settings.options.all ? collector("all") : undefined;
    this.command = script.command;
  }

  kill(signal: number): boolean {
    if (this.isOver) return false;
    if (STOPPING.includes(signal)) {
      this.killedWith ??= signal;
      this.routing?.stop(signal);
      this.stopWaiting();
    }
    this.control.signal?.(signal);
    return true;
  }

  dismiss(): void {
    this.isDismissed = this.kill(Signal.SIGTERM);
  }

  get isCaptured(): boolean {
    return this.settings.options.stdio !== "inherit";
  }

  /** Never rejects for anything that the script does. It starts at once, or after `turn`. */
  async run(supply: ShellSupply, turn?: Promise<void>): Promise<Verdict> {
    const { cancelSignal } = this.settings.options;
    let start = steadyNow();
    const cancel = (): void => {
      this.isCanceled = this.kill(Signal.SIGTERM);
    };
    if (cancelSignal?.aborted) cancel();
    const stopListening = cancelSignal && onAbort(cancelSignal, cancel);
    // Waits for the kernel do not keep the process alive, so that a job left in the background does not either.
    const letProcessEnd = holdEventLoop();
    let outcome: JobsOutcome = { status: OWN_FAILURE };
    let ownFailure: string | undefined;
    try {
      if (turn) {
        await this.unlessKilled(turn);
        start = steadyNow();
      }
      outcome = await this.runIn(supply);
    } catch (error) {
      if (!(error instanceof ToolError || error instanceof ShellError)) throw error;
      ownFailure = error.message;
    } finally {
      this.isOver = true;
      letProcessEnd();
      stopListening?.();
      for (const collector of [this.stdout, this.stderr, this.all]) collector?.close();
    }
    return this.verdict(outcome, ownFailure ?? this.routing?.failure, steadyNow() - start);
  }

  private async runIn(supply: ShellSupply): Promise<JobsOutcome> {
    const { script, settings } = this;
    const embedded = supply.take();
    const noteError = (error: unknown): void => {
      this.thrown ??= { error };
    };
    const connections = new Connections(noteError, embedded.targets);
    const outer = embedded.shell.fork();
    // A retry of a lone call starts from a new shell, as `fdsh run --retry` does.
    const used = [embedded];
    const { cleanup = true, terminal = true, approve } = settings.options;
    if (outer.lacksTerminal === terminal) outer.update({ lacksTerminal: !terminal });
    outer.role.approver = approve && approverFor(approve);
    const untie = tieToHost(outer.runtime, cleanup);
    let outcome: JobsOutcome;
    try {
      this.redactor = redactorFor(settings, outer);
      // A secret that was interpolated must not come back in `command` or in an error's message.
      this.command = redacted(script.command, this.redactor);
      if (this.isSeen) await this.unlessKilled(afterOwnOutput());
      if (this.killedWith) return { status: 128 + this.killedWith, signal: this.killedWith };
      this.connect(outer, connections);
      let attempts = 0;
      const work = async (routed: Shell): Promise<number> => {
        if (this.killedWith) {
          routed.control.killedBy = this.killedWith;
          return 0;
        }
        if (attempts++ > 0 && !supply.isLasting) used.push(supply.take());
        const current = used[used.length - 1];
        current.onError = noteError;
        this.stdout.channel?.holdBack(true);
        const untieRetry = current === embedded ? undefined : tieToHost(current.shell.runtime, cleanup);
        const streams = { stdout: routed.table.get(1), stderr: routed.table.get(2) };
        supply.session?.beginCall(new CallUnderWay(streams, settings, this.redactor));
        // A notify script starts from `outer` at any time, and may write to those files.
        if (supply.session && !settings.routing.notify) embedded.takeFilesFrom([outer, routed]);
        current.readerWait?.beginCall(routed.role.tree, settings.routing.killAfter);
        try {
          const status = await current.runIn(routed, current.attach(script, connections), script, !supply.isLasting);
          this.failure = failureBehind(current.shell, status);
          return status;
        } finally {
          this.stdout.channel?.holdBack(false);
          if (supply.session) await supply.session.endCall();
          current.detach();
          await untieRetry?.();
          const { pipeStatus } = current.shell.progress;
          this.pipeStatus = typeof pipeStatus === "number" ? [pipeStatus] : [...pipeStatus];
        }
      };
      this.routing = new QuietRouting(outer, settings.routing, "fdsh");
      const title = fromText(this.command);
      embedded.onError = noteError;
      const jobs = this.jobsIn(outer, embedded);
      outcome = await route(this.routing, { work, jobs, title, keeping: this.keeping(), control: this.control });
    } finally {
      outer.dispose();
      if (!supply.isLasting) for (const each of used) each.dispose();
      if (!supply.isLasting || this.killedWith) connections.stopSources();
      await untie();
    }
    if (!outcome.timedOut && embedded.targets.size > 0) await this.unlessKilled(connections.finish());
    return outcome;
  }

  /** Each runs in a subshell, with the options of this shell, such as those of `strict`. */
  private jobsIn({ options }: Shell, embedded: EmbeddedShell): Job[] | undefined {
    let running = 0;
    return this.script.jobs?.map(({ name, script }) => {
      const run = jobWork(script, options);
      const work: Work = async (subshell, ...rest) => {
        running++;
        embedded.copyStreamsIn(subshell);
        this.stdout.channel?.holdBack(true);
        try {
          const status = await run(subshell, ...rest);
          this.jobFailures.set(name, failureBehind(subshell, status));
          return status;
        } finally {
          running--;
          this.stdout.channel?.holdBack(running > 0);
        }
      };
      return { name, script: fromText(redacted(toText(script), this.redactor)), work };
    });
  }

  private unlessKilled(wait: Promise<unknown>): Promise<void> {
    return new Promise((resolve, reject) => {
      this.stopWaiting = resolve;
      if (this.killedWith) resolve();
      wait.then(() => resolve(), reject);
    });
  }

  /** Whether anything is written to the streams of the process. */
  private get isSeen(): boolean {
    const { options, routing } = this.settings;
    return Boolean(options.stdio === "inherit" || options.show || routing.quiet || routing.summary || routing.notify);
  }

  /** Gives the shell that routing starts from its three streams. */
  private connect(outer: Shell, connections: Connections): void {
    const { options, routing } = this.settings;
    const inherits = options.stdio === "inherit";
    const { isSeen } = this;
    const own = inherits || routing.notify ? streamForPrograms : borrowedStream;
    outer.table.set(
      0,
      options.input !== undefined ? connections.source(options.input) : inherits ? own(0) : openNothing(),
    );
    for (const fd of [1, 2]) outer.table.set(fd, isSeen ? own(fd) : undefined);
    if (!isSeen && routing.retry) outer.table.set(2, openNothing());
  }

  private keeping() {
    const { stdout, stderr, all } = this;
    const { options, routing } = this.settings;
    const onRetry = (): void => {
      for (const collector of [stdout, stderr, all]) collector?.startAgain();
    };
    return options.stdio === "inherit"
      ? { all, show: true, onRetry }
      : { stdout, stderr, all, show: options.show || routing.quiet, onRetry };
  }

  private verdict(outcome: JobsOutcome, ownFailure: string | undefined, durationMs: number): Verdict {
    const { status, signal, timedOut, failedOn, jobs, decidedBy } = outcome;
    const { stdout, stderr, all, isCanceled, thrown } = this;
    const overflowFiles: Record<string, string> = {};
    for (const collector of [stdout, stderr, all])
      if (collector?.path) overflowFiles[collector.name] = toText(collector.path);
    const name = nameOfSignal(signal);
    let reason: string | undefined;
    if (isCanceled) reason = "Command was canceled";
    else if (timedOut) reason = `Command ${timedOut}`;
    else if (thrown)
      reason = `Command failed (${thrown.error instanceof Error ? thrown.error.message : String(thrown.error)})`;
    else if (ownFailure !== undefined && status === OWN_FAILURE) reason = `Command failed (${toText(ownFailure)})`;
    else if (failedOn) reason = `Command failed (${toText(failedOn)})`;
    else if (signal) reason = `Command was killed with ${name} (${describeSignal(signal)})`;
    else if (status !== 0) reason = `Command failed with exit code ${status}`;
    if (decidedBy !== undefined && !thrown) reason = reason?.replace(/^Command/, () => `Job ${toText(decidedBy)}`);
    const found = decidedBy === undefined ? this.failure : this.jobFailures.get(decidedBy);
    const failure = found && publicFailure(found, this.redactor);
    const result = asResult({
      stdout: stdout.text(),
      stderr: stderr.text(),
      all: all?.text(),
      exitCode: thrown && status === 0 ? 1 : status,
      pipeStatus: this.pipeStatus,
      signal: name,
      failed: reason !== undefined,
      timedOut: timedOut !== undefined,
      isCanceled,
      isTruncated: Object.keys(overflowFiles).length > 0,
      overflowFiles,
      failure,
      ...(jobs && { jobs: jobs.map(publicJob) }),
      command: this.command,
      durationMs,
    });
    const cause = isCanceled ? this.settings.options.cancelSignal?.reason : thrown?.error;
    return {
      result,
      reason,
      cause,
      where: failure && whereItFailed(failure, this.script),
      isExpected: this.isDismissed,
    };
  }
}
