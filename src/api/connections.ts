/** The JavaScript streams and byte arrays that one call reads and writes. */
import type { Readable, Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { KernelFile } from "../descriptors/open-file.ts";
import { openPipe } from "../descriptors/pipe.ts";
import { orFail } from "../route/failure.ts";
import { memoryFile } from "../sys/files.ts";
import { HUNG_UP, READABLE, readiness } from "../sys/readiness.ts";
import {
  asBytes,
  asReadable,
  asWritable,
  belongsToProcess,
  isBrokenPipe,
  readableFrom,
  writableTo,
} from "./streams.ts";
import type { ByteSource, ByteTarget } from "./types.ts";

/** How long a call waits for a target whose pipe is still held by a job, or by an `exec` in a session. */
const GRACE_MS = 100;

function copy(from: Readable, into: Writable): Promise<void> {
  const isEnded = !belongsToProcess(into);
  from.pipe(into, { end: isEnded });
  return (isEnded ? finished(into, { readable: false }) : finished(from)).finally(() => from.destroy());
}

export class Connections {
  private readonly stoppers: (() => void)[] = [];
  private readonly targets: { done: Promise<void>; isHeld(): boolean }[] = [];

  /** `onError` is told of a stream that fails, which must fail the call: the script saw only an early end. */
  constructor(private readonly onError: (error: unknown) => void) {}

  /** A file to read the source from. */
  source(source: string | ByteSource): KernelFile {
    const bytes = typeof source === "string" ? Buffer.from(source) : asBytes(source);
    if (bytes) return new KernelFile(orFail(memoryFile(bytes), "cannot hold the input"), "file");
    const from = asReadable(source as ByteSource);
    const { reader, writer } = openPipe();
    const into = writableTo(writer);
    let isWanted = true;
    const stop = (): void => {
      isWanted = false;
      from.unpipe(into);
      into.destroy();
      if (belongsToProcess(from)) from.pause();
      else from.destroy();
    };
    const fail = (error: unknown): void => {
      if (isWanted && !isBrokenPipe(error)) this.onError(error);
      stop();
    };
    finished(from, { writable: false }).catch(fail);
    into.on("error", fail);
    from.pipe(into);
    this.stoppers.push(stop);
    return reader;
  }

  /** A file that writes to the target. */
  target(target: ByteTarget): KernelFile {
    const into = asWritable(target);
    const { reader, writer } = openPipe();
    const from = readableFrom(reader);
    const isHeld = (): boolean => !from.destroyed && !(readiness(reader.fd, READABLE) & HUNG_UP);
    this.targets.push({ done: copy(from, into).catch(this.onError), isHeld });
    return writer;
  }

  /** In a session this is left to the pipe, which breaks when no descriptor holds it any more. */
  stopSources(): void {
    for (const stop of this.stoppers) stop();
  }

  /** Waits until the targets have all that was written. */
  async finish(): Promise<void> {
    for (const { done, isHeld } of this.targets) {
      if (isHeld()) await Promise.race([done, new Promise((resolve) => setTimeout(resolve, GRACE_MS).unref())]);
      if (!isHeld()) await done;
    }
  }
}
