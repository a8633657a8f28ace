import { type Ending, reap, whenEnded } from "../sys/children.ts";
import { close } from "../sys/files.ts";
import { makePipe } from "../sys/pipes.ts";
import { Signal } from "../sys/signal-names.ts";
import { sendSignal } from "../sys/signals.ts";
import { bareLaunch, type Launch, spawn } from "../sys/spawn.ts";

type Traits = Pick<Launch, "ignoredSignals" | "group" | "signalAtThreadEnd">;

/** A real process that does nothing. It ends when `input` is closed, and `output` comes to its end when it has. */
export function startCat(traits: Traits): { pid: number; input: number; output: number } | undefined {
  const [toCat, fromCat] = [makePipe(), makePipe()];
  if (typeof toCat === "number" || typeof fromCat === "number") {
    for (const ends of [toCat, fromCat]) if (typeof ends !== "number") [ends.reader, ends.writer].map(close);
    return undefined;
  }
  const pid = spawn({ ...bareLaunch("/bin/cat", ["cat"], [toCat.reader, fromCat.writer, fromCat.writer]), ...traits });
  for (const fd of [toCat.reader, fromCat.writer, ...(pid < 0 ? [toCat.writer, fromCat.reader] : [])]) close(fd);
  return pid < 0 ? undefined : { pid, input: toCat.writer, output: fromCat.reader };
}

/** Such a process, which ends when this one does. */
export class Idler {
  private constructor(
    readonly pid: number,
    private input: number | undefined,
  ) {}

  /** Nothing if none can be started. */
  static start(traits: Traits): Idler | undefined {
    const cat = startCat(traits);
    if (cat) close(cat.output);
    return cat && new Idler(cat.pid, cat.input);
  }

  /** Lets it end by itself. */
  dismiss(): void {
    if (this.input !== undefined) close(this.input);
    this.input = undefined;
  }

  /** In place of `stop`. */
  ended(): Promise<Ending> {
    return new Promise<Ending>((resolve) => whenEnded(this.pid, resolve)).finally(() => this.dismiss());
  }

  /**
   * Returns the signal that ended it. A SIGINT counts even if it has not run since, because lower numbers are acted on
   * first. SIGKILL would overtake that in a process that is being traced.
   */
  stop(): number | undefined {
    sendSignal(this.pid, Signal.SIGTERM);
    sendSignal(this.pid, Signal.SIGCONT);
    this.dismiss();
    return reap(this.pid, true)?.signal;
  }
}
