/** Pipes of their own for processes that outlast a session's call, in place of that call's streams. */
import type { Eventually } from "../base/eventually.ts";
import type { OpenFile } from "../descriptors/open-file.ts";
import { openPipe } from "../descriptors/pipe.ts";
import { type Chunk, STREAMS, type Stream } from "../route/sink.ts";
import { PlainSource } from "../route/sources/plain.ts";
import { LARGEST_PIPE } from "../route/sources/source.ts";
import type { Shell } from "../shell/shell.ts";

/** The files that the running call's result is read from. */
export type CallStreams = Readonly<Record<Stream, OpenFile | undefined>>;

export class Relay {
  /** Settles when every writer has gone, and all has been passed on. */
  readonly finished: Promise<void>;
  private readonly source: PlainSource;
  private readonly writers: Map<OpenFile | undefined, OpenFile>;
  private finish = (): void => {};
  private stopWatching = (): void => {};
  private backlog: Promise<unknown> | undefined;

  /** While a promise from `take` is pending, the writers are held back. */
  constructor(
    streams: CallStreams,
    private readonly take: (chunk: Chunk) => Eventually<unknown>,
  ) {
    const pipes = STREAMS.map((stream) => ({ stream, ...openPipe() }));
    this.writers = new Map(pipes.map(({ stream, writer }) => [streams[stream]?.original, writer]));
    this.source = new PlainSource(pipes.map(({ stream, reader }) => ({ stream, file: reader, isOwn: true })));
    this.finished = new Promise((resolve) => {
      this.finish = resolve;
    });
    // The processes have been given theirs by then.
    queueMicrotask(() => {
      for (const { writer } of pipes) writer.release();
      this.pump();
    });
  }

  /** Call at once, for each subshell that is to write to it. */
  connect({ table }: Shell): void {
    for (const [fd, file] of [...table.entries()]) {
      const writer = this.writers.get(file.original);
      if (writer) table.set(fd, writer.retain());
    }
  }

  /** Passes on what the pipes hold now, and goes on by itself. Says whether there was any. */
  pump(): boolean {
    this.stopWatching();
    let count = 0;
    for (let next = this.source.next(); next !== "wait"; next = this.source.next()) {
      if (next === "end") {
        this.finish();
        return count > 0;
      }
      count += next.data.length;
      const pending = this.take(next);
      if (pending instanceof Promise) this.backlog = pending;
      // No more than this can be from before, and a writer that never pauses must not keep the thread.
      if (count >= 2 * LARGEST_PIPE) break;
    }
    let isWanted = true;
    const watch = (): void => {
      if (isWanted) this.stopWatching = this.source.watch(() => this.pump());
    };
    this.stopWatching = () => {
      isWanted = false;
    };
    if (this.backlog) this.backlog.then(watch);
    else watch();
    this.backlog = undefined;
    return count > 0;
  }
}
