/** A session's call waits for the readers of `>(…)` that have lost their writers, also those of earlier calls. */
import { letReadersFinish } from "../commands/process-substitution.ts";
import { STOPPING, USUAL_KILL_AFTER_MS } from "../route/attempt.ts";
import { LONGEST_TIMER_MS } from "../route/limits.ts";
import type { Tree } from "../shell/parts/role.ts";
import type { Runtime } from "../shell/runtime.ts";

export class ReaderWait {
  /** How long readers get, once the call or else the whole session is being ended. */
  private callGraceMs: number | undefined;
  private sessionGraceMs: number | undefined;
  private startClock: (() => void) | undefined;

  /** The signals that end a call do not reach an earlier call's reader, so they must end the wait for it. */
  beginCall(tree: Tree | undefined, graceMs = USUAL_KILL_AFTER_MS): void {
    this.callGraceMs = undefined;
    tree?.listeners.add((signal) => {
      if (!STOPPING.includes(signal)) return;
      this.callGraceMs = graceMs;
      this.startClock?.();
    });
  }

  endSession(graceMs = USUAL_KILL_AFTER_MS): void {
    this.sessionGraceMs = graceMs;
    this.startClock?.();
  }

  async finish(runtime: Runtime): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const graceIsOver = new Promise<void>((resolve) => {
      this.startClock = () => {
        const graceMs = this.callGraceMs ?? this.sessionGraceMs;
        if (graceMs !== undefined) timer ??= setTimeout(resolve, Math.min(graceMs, LONGEST_TIMER_MS));
      };
    }).then(() => {
      // They would hold up every later call too.
      for (const reader of runtime.outputReaders) if (reader.pipe.hasNoWriter()) runtime.outputReaders.delete(reader);
    });
    this.startClock?.();
    try {
      await Promise.race([letReadersFinish(runtime), graceIsOver]);
    } finally {
      clearTimeout(timer);
      this.startClock = undefined;
    }
  }
}
