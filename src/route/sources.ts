/** The reading ends of a command's streams. */
import type { KernelFile } from "../descriptors/open-file.ts";
import { openPipe } from "../descriptors/pipe.ts";
import type { Shell } from "../shell/shell.ts";
import { Errno } from "../sys/errno.ts";
import { close, makeNonBlocking, read } from "../sys/files.ts";
import { pipeSize, resizePipe } from "../sys/pipes.ts";
import { Arrivals, READABLE, whenReady } from "../sys/readiness.ts";
import { orFail } from "./failure.ts";
import { Chunk, NO_BYTES, SLOT_OF, STREAMS, type Stream } from "./sink.ts";

export const LARGEST_PIPE = 1 << 20;
export const USUAL_PIPE = 1 << 16;

export interface Source {
  /** Never waits. */
  next(): Chunk | "wait" | "end";
  /** Calls back when `next` may have more. Returns the function that gives up the wait. */
  watch(done: () => void): () => void;
  /** Stops reading a stream, so that its writers get SIGPIPE. */
  close(stream: Stream): void;
}

export interface Input {
  readonly stream: Stream;
  readonly file: KernelFile;
  /** Made here, and so free to be non-blocking and to grow. */
  readonly isOwn: boolean;
}

const SMALL_BUFFER = 4096;
/** Left by a source that has ended, for the next. */
let spareBuffer: Buffer | undefined;

/** Reads each stream in turn, as much at a time as there is. */
export class PlainSource implements Source {
  /** Most commands write little, so the large buffer and pipes come only when the small ones fill. */
  private buffer = spareBuffer ?? Buffer.allocUnsafeSlow(SMALL_BUFFER);

  /** Takes over the references. */
  constructor(private inputs: Input[]) {
    spareBuffer = undefined;
    for (const { file, isOwn } of inputs) if (isOwn) makeNonBlocking(file.fd);
  }

  next(): Chunk | "wait" | "end" {
    for (const input of this.inputs) {
      const { file, stream, isOwn } = input;
      const { buffer } = this;
      if (file.unread !== "") return new Chunk(stream, takeUnread(file), Date.now());
      const count = isOwn ? read(file.fd, buffer) : file.readNow(buffer);
      if (count === -Errno.EAGAIN) continue;
      if (count <= 0) {
        this.close(stream);
        // A terminal reports its end as an error.
        if (!isOwn && count !== -Errno.EIO) orFail(count, "cannot read stdin");
        continue;
      }
      if (count === buffer.length && count < 2 * USUAL_PIPE) {
        this.buffer = Buffer.allocUnsafeSlow(count < USUAL_PIPE ? USUAL_PIPE : 2 * USUAL_PIPE);
        if (count === USUAL_PIPE) for (const each of this.inputs) resizePipe(each.file.fd, LARGEST_PIPE);
      }
      if (this.inputs.length > 1) this.inputs = [...this.inputs.filter((other) => other !== input), input];
      return new Chunk(stream, buffer.subarray(0, count), Date.now());
    }
    if (this.inputs.length > 0) return "wait";
    if (this.buffer.length === SMALL_BUFFER) spareBuffer = this.buffer;
    this.buffer = NO_BYTES;
    return "end";
  }

  watch(done: () => void): () => void {
    const stops = this.inputs.map(({ file }) => whenReady(file.fd, READABLE, done));
    return () => {
      for (const stop of stops) stop();
    };
  }

  close(stream: Stream): void {
    this.inputs.find((input) => input.stream === stream)?.file.release();
    this.inputs = this.inputs.filter((input) => input.stream !== stream);
  }
}

function takeUnread(file: KernelFile): string {
  const text = file.unread;
  file.unread = "";
  return text;
}

/**
 * Two streams in the order that they were written. Each pipe holds one packet, so a writer has at most
 * one write pending on each, and the order in which the pipes became ready is the order of the writes.
 */
class OrderedSource implements Source {
  private readonly arrivals = new Arrivals();
  private readonly buffer = Buffer.allocUnsafeSlow(USUAL_PIPE);
  private readonly inputs = new Map<number, { stream: Stream; file: KernelFile; size: number }>();
  /** Pipes that will report no further arrival for what they hold. */
  private readonly toEmpty = new Set<number>();

  constructor() {
    orFail(this.arrivals.fd, "cannot watch the command's output");
  }

  add(stream: Stream, file: KernelFile): void {
    makeNonBlocking(file.fd);
    this.inputs.set(file.fd, { stream, file, size: resizePipe(file.fd, 1) });
    this.arrivals.add(file.fd);
  }

  next(): Chunk | "wait" | "end" {
    while (this.inputs.size > 0) {
      const arrival = this.arrivals.next();
      if (arrival?.isHungUp) this.toEmpty.add(arrival.fd);
      const [fd] = arrival ? [arrival.fd] : this.toEmpty;
      if (fd === undefined) return this.readEnlarged() ?? "wait";
      const chunk = this.take(fd);
      if (chunk) return chunk;
      this.toEmpty.delete(fd);
    }
    return "end";
  }

  private take(fd: number): Chunk | undefined {
    const input = this.inputs.get(fd);
    const count = input ? read(fd, this.buffer) : -Errno.EAGAIN;
    if (input && count > 0) return new Chunk(input.stream, this.buffer.subarray(0, count), Date.now());
    if (input && count !== -Errno.EAGAIN) this.close(input.stream);
    return undefined;
  }

  /** A command that enlarges its pipe can leave several packets behind one arrival. */
  private readEnlarged(): Chunk | undefined {
    for (const [fd, { size }] of this.inputs) {
      const chunk = pipeSize(fd) === size ? undefined : this.take(fd);
      if (chunk) return chunk;
    }
    return undefined;
  }

  watch(done: () => void): () => void {
    return whenReady(this.arrivals.fd, READABLE, done);
  }

  close(stream: Stream): void {
    for (const [fd, input] of this.inputs) {
      if (input.stream !== stream) continue;
      input.file.release();
      this.inputs.delete(fd);
      if (this.inputs.size === 0) close(this.arrivals.fd);
    }
  }
}

export function closeSource(source: Source): void {
  for (const stream of STREAMS) source.close(stream);
}

/** Reads to the end in the background, slowly enough to cost little, and without keeping the process alive. */
export function discardRest(source: Source): void {
  const next = source.next();
  if (next === "wait") {
    const stop = source.watch(() => {
      stop();
      discardRest(source);
    });
  } else if (next !== "end") setTimeout(discardRest, 1, source).unref();
}

/** Puts a pipe in the subshell's slot for each of the streams. */
export function pipeStreams(subshell: Shell, streams: readonly Stream[], ordered: boolean): Source {
  const inputs: Input[] = [];
  try {
    for (const stream of streams) {
      const { reader, writer } = openPipe(ordered);
      inputs.push({ stream, file: reader, isOwn: true });
      subshell.table.set(SLOT_OF[stream], writer);
    }
    if (!ordered) return new PlainSource(inputs);
    const source = new OrderedSource();
    for (const { stream, file } of inputs) source.add(stream, file);
    return source;
  } catch (error) {
    for (const { file } of inputs) file.release();
    throw error;
  }
}
