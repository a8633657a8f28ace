/** The text of a script file, as it would be had it been saved on Linux. */
import { ShellError } from "../base/errors.ts";
import { type Steps, wait } from "../base/eventually.ts";
import { checkScriptSize } from "../base/limits.ts";
import { readSome } from "../descriptors/input.ts";
import { OpenFailure, openPath } from "../descriptors/open.ts";
import type { KernelFile } from "../descriptors/open-file.ts";
import { cleanScript, looksBinary, mayNeedCleaning } from "../syntax/encoding.ts";
import type { Shell } from "./shell.ts";

export class ScriptFile {
  /** Set once everything has been read. */
  isClosed = false;
  private isFirst = true;
  private partLine = "";

  static *open(shell: Shell, path: string): Steps<ScriptFile> {
    const file = yield* wait(openPath(shell, path, "read", shell));
    const script = new ScriptFile(shell, path, file.inKernel().retain());
    file.release();
    return script;
  }

  private constructor(
    private readonly shell: Shell,
    private readonly path: string,
    private readonly file: KernelFile,
  ) {}

  /**
   * Gives whole lines, and "" at the end. A file comes all at once, so that a later change to it does no
   * harm. Unless `whole`, a pipe gives what has arrived, and an archive after the commands is left unread.
   */
  *read(whole: boolean): Steps<string> {
    try {
      const bytes = yield* this.readLines(whole);
      const text = this.isFirst ? cleanScript(bytes) : bytes;
      if (this.isFirst && looksBinary(text))
        throw new ShellError(`${this.path}: cannot execute binary file`, "command", 126);
      this.isFirst = false;
      return text.replaceAll("\0", "");
    } catch (error) {
      this.close();
      throw error;
    }
  }

  private *readLines(whole: boolean): Steps<string> {
    let text = this.partLine;
    let needsAll = whole || (this.isFirst ? undefined : false);
    this.partLine = "";
    while (!this.isClosed) {
      const piece = yield* readSome(this.file, this.shell, "");
      if (typeof piece === "number") throw new OpenFailure(this.path, piece);
      if (piece === "") this.close();
      checkScriptSize(text.length + piece.length, this.path);
      const end = piece.lastIndexOf("\n") + 1;
      if (end > 0) needsAll ??= mayNeedCleaning(text + piece.slice(0, piece.indexOf("\n") + 1));
      if (end > 0 && !needsAll && (this.file.kind !== "file" || piece.includes("\0"))) {
        this.partLine = piece.slice(end);
        return text + piece.slice(0, end);
      }
      text += piece;
    }
    return text;
  }

  private close(): void {
    if (!this.isClosed) this.file.release();
    this.isClosed = true;
  }
}
