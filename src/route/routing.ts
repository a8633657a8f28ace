import { Interrupted, type Waiter } from "../descriptors/waiting.ts";
import { say } from "../shell/diagnostics.ts";
import { variableText } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import type { RouteOptions } from "./options.ts";
import type { Clock } from "./stages/prefix.ts";

/** How long a reader that takes nothing may hold up a run that has been told to stop. */
const PATIENCE_MS = 1000;

/** What the parts of one routed run share. */
export class Routing {
  clock: Clock;
  /** A log or the display could not be written. */
  hasFailed = false;
  lostReader = false;
  /** The signal that has asked the run to stop. */
  stoppedBy: number | undefined;
  /** Passes a signal on to the command, while there is one. */
  onSignal: ((signal: number) => void) | undefined;
  private givesUpWriting = false;
  private readonly waiting = new Set<() => void>();
  private readonly cleanUps: (() => void)[] = [];

  /** `name` starts each message, as in "fdsh run". */
  constructor(
    readonly shell: Shell,
    readonly options: RouteOptions,
    readonly name: string,
  ) {
    this.clock = { start: Date.now(), zone: variableText(shell, "TZ") };
  }

  get temporaryFolder(): string {
    return `${variableText(this.shell, "TMPDIR")?.replace(/\/$/, "") || "/tmp"}/`;
  }

  warn(message: string): void {
    say(this.shell, `${this.name}: ${message}\n`);
  }

  fail(message: string): void {
    this.hasFailed = true;
    this.warn(message);
  }

  /** For one wait. Output that is on its way is still written after a signal, but other waits end at once. */
  newWaiter(endsOnSignal = false): Waiter {
    const run = this;
    let wake: (() => void) | undefined;
    return {
      get wake() {
        return wake;
      },
      set wake(next) {
        if (wake) run.waiting.delete(wake);
        if (next) run.waiting.add(next);
        wake = next;
      },
      attend() {
        if (run.givesUpWriting || (endsOnSignal && run.stoppedBy)) throw new Interrupted();
      },
    };
  }

  stop(signal: number): void {
    this.stoppedBy ??= signal;
    this.wakeAll();
  }

  /** Call once the command has been ended on purpose, so that a stuck reader cannot keep the run alive. */
  hurry(): void {
    const timer = setTimeout(() => {
      this.givesUpWriting = true;
      this.wakeAll();
    }, PATIENCE_MS);
    this.atEnd(() => clearTimeout(timer));
  }

  private wakeAll(): void {
    for (const wake of this.waiting) wake();
  }

  atEnd(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  end(): void {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) cleanUp();
  }
}
