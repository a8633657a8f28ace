import { createInterface } from "node:readline";
import { PassThrough } from "node:stream";
import { ReadStream, WriteStream } from "node:tty";
import { fromText, toText } from "../base/bytes.ts";
import type { KernelFile } from "../descriptors/open-file.ts";
import { Errno } from "../sys/errno.ts";
import { close, Open, reopen } from "../sys/files.ts";
import { READABLE, whenReady } from "../sys/readiness.ts";
import { translateEnter, windowSize } from "../sys/terminal.ts";

const HISTORY_LINES = 500;

/** Reads lines from a terminal with Node's editing keys and a history that lasts as long as the prompt. */
export class LineEditor {
  private history: string[] = [];

  private constructor(
    private readonly terminal: KernelFile,
    /** Only for changing the terminal's mode. Once it had read, it would go on and take a command's input. */
    private readonly modes: ReadStream,
    private readonly output: WriteStream,
  ) {
    // A terminal that has gone away shows as the end of the input.
    for (const stream of [modes, output]) stream.on("error", () => {});
  }

  /** Node makes its streams non-blocking, so they get descriptors that no program shares. */
  static open(terminal: KernelFile): LineEditor | undefined {
    const [input, output] = [Open.read, Open.write].map((access) =>
      reopen(terminal.fd, access | Open.noControllingTerminal),
    );
    if (input >= 0 && output >= 0) return new LineEditor(terminal, new ReadStream(input), new WriteStream(output));
    for (const fd of [input, output]) if (fd >= 0) close(fd);
    return undefined;
  }

  /** Node follows the window's size only for its own standard streams. Says whether it changed. */
  private updateWidth(): boolean {
    const { columns } = this.output;
    this.output.columns = windowSize(this.terminal.fd)?.columns ?? columns;
    return this.output.columns !== columns;
  }

  /** Calls back with a line and its newline, "" for Ctrl-D, or undefined for Ctrl-C. Returns the way to give up. */
  read(prompt: string, onLine: (line: string | undefined) => void): () => void {
    const { terminal, modes, output } = this;
    const keys = Object.assign(new PassThrough(), { setRawMode: (isRaw: boolean) => modes.setRawMode(isRaw) });
    const editor = createInterface({
      input: keys,
      output,
      terminal: true,
      prompt: toText(prompt),
      history: this.history,
      historySize: HISTORY_LINES,
    });
    // What is typed ahead may be for a command, which needs whole lines.
    translateEnter(terminal.fd);
    let isOver = false;
    let stopWatching = (): void => {};
    // Between lines the terminal is the commands', so the editor lets go of it completely.
    const stop = (): void => {
      isOver = true;
      stopWatching();
      editor.close();
    };
    const finish = (line: string | undefined): void => {
      if (isOver) return;
      stop();
      onLine(line);
    };
    // A byte at a time, so that what was typed or pasted past the line stays for whoever reads next.
    const takeKeys = (): void => {
      if (this.updateWidth()) output.emit("resize");
      while (!isOver) {
        const key = Buffer.alloc(1);
        const count = terminal.readNow(key);
        if (count === -Errno.EAGAIN) {
          stopWatching = whenReady(terminal.fd, READABLE, takeKeys);
          return;
        }
        if (count > 0) keys.emit("data", key);
        else finish("");
      }
    };
    editor.on("history", (history: string[]) => {
      this.history = history;
    });
    editor.on("line", (line) => finish(fromText(`${line}\n`)));
    editor.on("SIGINT", () => {
      editor.write(null, { ctrl: true, name: "e" });
      output.write("^C");
      finish(undefined);
    });
    editor.on("SIGTSTP", () => {});
    editor.on("close", () => finish(""));
    this.updateWidth();
    // Drawing the prompt clears its row. A row of spaces wraps only if the last output left some text there.
    output.write(`${" ".repeat(output.columns)}\r`);
    editor.prompt();
    takeKeys();
    return stop;
  }
}
