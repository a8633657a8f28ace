/** Ctrl-C goes to every process in the terminal's foreground, and must not reach the command twice. */
import { reap } from "../sys/children.ts";
import { close, PROCESS_FOLDER } from "../sys/files.ts";
import { makePipe } from "../sys/pipes.ts";
import { Signal, sendSignal } from "../sys/signals.ts";
import { spawn } from "../sys/spawn.ts";
import { openForegroundTerminal } from "../sys/terminal.ts";

function hasKeyboard(): boolean {
  const fd = openForegroundTerminal();
  if (fd !== undefined) close(fd);
  return fd !== undefined;
}

/**
 * Node does not say who sent a signal. So an idle `cat` waits in the same process group: the keyboard's
 * SIGINT ends it, and one that was sent to fdsh alone does not. It also ends when fdsh does.
 */
export class KeyboardWitness {
  private idler: { readonly pid: number; readonly input: number } | undefined;

  start(): void {
    const ends = hasKeyboard() ? makePipe() : -1;
    if (typeof ends === "number") return;
    const pid = spawn({
      path: "/bin/cat",
      argv: ["cat"],
      environment: { others: [] },
      descriptors: new Map([0, 1, 2].map((slot) => [slot, ends.reader])),
      folder: PROCESS_FOLDER,
      umask: 0o022,
      ignoredSignals: [Signal.SIGQUIT],
      limits: new Map(),
    });
    close(ends.reader);
    if (pid < 0) close(ends.writer);
    else this.idler = { pid, input: ends.writer };
  }

  /** Whether the command has had this signal already. With no witness, that is assumed where it is possible. */
  saw(signal: number): boolean {
    if (signal !== Signal.SIGINT && signal !== Signal.SIGQUIT) return false;
    if (signal === Signal.SIGQUIT || !this.idler) return hasKeyboard();
    const cause = this.stop();
    this.start();
    return cause === signal;
  }

  /** Returns the signal that ended it. The first fatal one counts, even if it has not run since. */
  stop(): number | undefined {
    const { idler } = this;
    if (!idler) return undefined;
    this.idler = undefined;
    sendSignal(idler.pid, Signal.SIGKILL);
    close(idler.input);
    return reap(idler.pid, true)?.signal;
  }
}
