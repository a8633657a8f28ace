/** A session's shell, which runs its calls one at a time until it is closed. */
import { toText } from "../base/bytes.ts";
import { ToolError } from "../route/tool-error.ts";
import { Call, type Verdict } from "./call.ts";
import { EmbeddedShell } from "./embedded-shell.ts";
import { NO_SETTINGS, type Settings } from "./options.ts";
import { SessionProcesses } from "./session-processes.ts";
import { scriptFromString } from "./template.ts";
import type { CloseOptions } from "./types.ts";

export class LastingShell {
  readonly processes: SessionProcesses;
  private readonly embedded: EmbeddedShell;
  private readonly unfinished = new Set<Call>();
  private queue: Promise<void> = Promise.resolve();
  private closed: Promise<void> | undefined;
  private ended: Promise<void> | undefined;

  constructor(private readonly initial: Settings) {
    try {
      this.embedded = new EmbeddedShell(initial.options, true);
    } catch (error) {
      throw error instanceof ToolError ? new Error(`Cannot start a session: ${toText(error.message)}`) : error;
    }
    this.processes = new SessionProcesses(this.embedded.shell, initial);
  }

  private enqueue(call: Call, isLasting: boolean): Promise<Verdict> {
    const verdict = call.run({ isLasting, session: this.processes, take: () => this.embedded }, this.queue);
    this.queue = Promise.allSettled([this.queue, verdict]).then(() => void this.unfinished.delete(call));
    return verdict;
  }

  run(call: Call): Promise<Verdict> {
    if (this.closed || this.ended) return Promise.reject(new Error("The session has been closed"));
    this.unfinished.add(call);
    return this.enqueue(call, true);
  }

  close({ endJobs }: CloseOptions): Promise<void> {
    if (!endJobs) return this.ended ?? this.closeShell();
    this.ended ??= this.endEverything();
    return this.ended;
  }

  private closeShell(): Promise<void> {
    const { options, routing } = this.initial;
    const last = new Call(scriptFromString(""), {
      ...NO_SETTINGS,
      options: { ...options, input: undefined, cancelSignal: undefined, all: undefined },
      routing: { timeout: routing.timeout, killAfter: routing.killAfter },
    });
    this.closed ??= this.enqueue(last, false).then(() => {});
    return this.closed;
  }

  /** The jobs go first, since an EXIT trap may wait for them. The readers of `>(…)` go last, to get all that there is. */
  private async endEverything(): Promise<void> {
    this.embedded.readerWait?.endSession(this.initial.routing.killAfter);
    for (const call of this.unfinished) call.dismiss();
    await Promise.all([this.processes.endJobs(), this.queue]);
    await this.closeShell();
    await this.processes.endAll();
  }
}
