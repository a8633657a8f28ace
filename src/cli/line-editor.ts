import { createInterface } from "node:readline";
import { ReadStream, WriteStream } from "node:tty";
import { fromText, toText } from "../base/bytes.ts";
import { close, Open, reopen } from "../sys/files.ts";

const HISTORY_LINES = 500;

/** Reads lines from a terminal with Node's editing keys and a history that lasts as long as the prompt. */
export class LineEditor {
  private history: string[] = [];
  /** What was pasted or typed past the end of a line. */
  private readonly lines: string[] = [];
  private unfinished = "";

  private constructor(
    private readonly input: ReadStream,
    private readonly output: WriteStream,
  ) {}

  /** Node makes its streams non-blocking, so they get descriptors that no program shares. */
  static open(terminal: number): LineEditor | undefined {
    const [input, output] = [Open.read, Open.write].map((access) =>
      reopen(terminal, access | Open.noControllingTerminal),
    );
    if (input >= 0 && output >= 0) return new LineEditor(new ReadStream(input), new WriteStream(output));
    for (const fd of [input, output]) if (fd >= 0) close(fd);
    return undefined;
  }

  /** Calls back with a line and its newline, "" for Ctrl-D, or undefined for Ctrl-C. Returns the way to give up. */
  read(prompt: string, onLine: (line: string | undefined) => void): () => void {
    const { input, output, lines } = this;
    if (lines.length > 0) {
      onLine(lines.shift());
      return () => {};
    }
    const editor = createInterface({
      input,
      output,
      terminal: true,
      prompt: toText(prompt),
      history: this.history,
      historySize: HISTORY_LINES,
    });
    // While this is off, as it is during a paste, Node 20 puts text at the end of the line and not at the cursor.
    Object.defineProperty(editor, "isCompletionEnabled", { get: () => true, set() {} });
    let isOver = false;
    // Between lines the terminal is the commands', so the editor lets go of it completely.
    const stop = (): void => {
      isOver = true;
      editor.close();
    };
    const finish = (line: string | undefined): void => {
      if (isOver) return;
      stop();
      onLine(line);
    };
    editor.on("history", (history: string[]) => {
      this.history = history;
    });
    editor.on("line", (line) => {
      lines.push(fromText(`${line}\n`));
      // The rest of a paste is read first.
      queueMicrotask(() => {
        if (isOver) return;
        this.unfinished = editor.line;
        finish(lines.shift());
      });
    });
    editor.on("SIGINT", () => {
      editor.write(null, { ctrl: true, name: "e" });
      output.write("^C");
      finish(undefined);
    });
    editor.on("SIGTSTP", () => {});
    editor.on("close", () => finish(""));
    editor.prompt();
    editor.write(this.unfinished);
    this.unfinished = "";
    return stop;
  }
}
