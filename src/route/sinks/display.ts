import { after, catching, type Eventually } from "../../base/eventually.ts";
import { describeErrno, Errno } from "../../sys/errno.ts";
import { ToolError } from "../failure.ts";
import type { Routing } from "../routing.ts";
import { Chunk, type Sink, SLOT_OF, type Stream } from "../sink.ts";
import { Spool } from "./spool.ts";

/** fdsh's own stdout and stderr, or under `--quiet` a spool that may be shown on them later. */
export class Display implements Sink {
  /** Told when a stream's reader has left. */
  onClosed: (stream: Stream) => void = () => {};
  private readonly broken = new Set<Stream>();
  private spool: Spool | undefined;

  constructor(private readonly run: Routing) {
    if (run.options.quiet) this.spool = new Spool(run.shell.folder.fd, run.temporaryFolder);
  }

  write(chunk: Chunk): Eventually<void> {
    const { spool } = this;
    if (!spool) return this.show(chunk);
    return catching(
      () => spool.write(chunk),
      async (error) => {
        if (!(error instanceof ToolError)) throw error;
        // With nowhere to hold it, showing the output is better than losing it.
        await this.reveal();
        this.run.fail(error.message);
        await this.show(chunk);
      },
    );
  }

  flush(): void {}

  /** A message of fdsh's own, which keeps its place among the command's. */
  notice(message: string): Eventually<void> {
    return this.write(new Chunk("stderr", `${this.run.name}: ${message}\n`, Date.now()));
  }

  async reveal(): Promise<void> {
    const { spool } = this;
    this.spool = undefined;
    await spool?.replay({ write: (chunk) => this.show(chunk), flush() {} });
  }

  close(): void {
    this.spool?.close();
    this.spool = undefined;
  }

  private show({ stream, data }: Chunk): Eventually<void> {
    if (this.broken.has(stream)) return;
    const written = this.run.shell.table.get(SLOT_OF[stream])?.write(data, this.run.newWaiter()) ?? -Errno.EBADF;
    return after(written, (error) => {
      if (error === 0) return;
      this.broken.add(stream);
      if (error !== -Errno.EPIPE) this.run.fail(`cannot write to ${stream}: ${describeErrno(error)}`);
      else {
        this.run.lostReader = true;
        this.onClosed(stream);
      }
    });
  }
}
