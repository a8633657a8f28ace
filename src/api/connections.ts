/** The JavaScript streams and byte arrays that one call reads and writes. */
import { type Readable, Stream, Transform, type Writable } from "node:stream";
import { finished } from "node:stream/promises";
import { KernelFile } from "../descriptors/open-file.ts";
import { openPipe } from "../descriptors/pipe.ts";
import { orFail } from "../route/failure.ts";
import { memoryFile } from "../sys/files.ts";
import { HUNG_UP, READABLE, readiness } from "../sys/readiness.ts";
import type { Settings } from "./options.ts";
import {
  asBytes,
  asReadable,
  asWritable,
  belongsToProcess,
  isBrokenPipe,
  readableFrom,
  writableTo,
} from "./streams.ts";
import type { Script } from "./template.ts";
import type { ByteSource, ByteTarget } from "./types.ts";

/** How long a call waits for a target whose pipe is still held by a job, or by an `exec` in a session. */
const GRACE_MS = 100;

/** Refuses what could only hang or lose data, before anything runs. */
export function acceptStreams({ attachments }: Script, { options, routing }: Settings): void {
  if (attachments.length === 0 && options.input === undefined) return;
  const streams = [...attachments, { role: "source", value: options.input }].filter(
    ({ value }) => typeof value === "object" && !asBytes(value),
  );
  if (routing.retry && streams.length > 0)
    throw new TypeError("The option retry cannot be used with a stream, which can be read or written only once");
  for (const { role, value } of streams) {
    if (value instanceof Transform && streams.some((other) => other.value === value && other.role !== role))
      throw new TypeError(
        "One call cannot both write to a transform and read from it: it is ended only after the call",
      );
    // An error that comes while the call waits its turn is taken up when it starts.
    if (value instanceof Stream && !belongsToProcess(value)) value.once("error", () => {});
  }
}

function copy(from: Readable, into: Writable): Promise<void> {
  const isEnded = !belongsToProcess(into);
  if (into.writableEnded) {
    from.destroy();
    return Promise.reject(new Error("a target stream has been ended already"));
  }
  from.pipe(into, { end: isEnded });
  return (isEnded ? finished(into, { readable: false }) : finished(from)).finally(() => from.destroy());
}

export interface OpenTarget {
  readonly owner: Connections;
  readonly done: Promise<void>;
  isHeld(): boolean;
}

export class Connections {
  private readonly stoppers: (() => void)[] = [];
  private readonly written = new Map<unknown, Promise<void>>();

  /** `onError` is told of a stream that fails, which must fail the call: the script saw only an early end. */
  constructor(
    private readonly onError: (error: unknown) => void,
    /** Shared by the calls of a session, where a descriptor may keep a target until a later call. */
    private readonly targets: Set<OpenTarget>,
  ) {}

  /** A file to read the source from. */
  source(source: string | ByteSource): KernelFile {
    const bytes = typeof source === "string" ? Buffer.from(source) : asBytes(source);
    if (bytes) return new KernelFile(orFail(memoryFile(bytes), "cannot hold the input"), "file");
    const from = asReadable(source as ByteSource);
    const { reader, writer } = openPipe();
    const into = writableTo(writer, true);
    let isWanted = true;
    const stop = (): void => {
      isWanted = false;
      from.unpipe(into);
      into.destroy();
      if (belongsToProcess(from)) from.pause();
      // A socket may be a target too, with output still on its way.
      else if (this.written.has(from)) this.written.get(from)?.then(() => from.destroy());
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
    const done = copy(from, into).catch(this.onError);
    this.written.set(into, done);
    const open = { owner: this, done, isHeld };
    this.targets.add(open);
    done.then(() => this.targets.delete(open));
    return writer;
  }

  /** In a session this is left to the pipe, which breaks when no descriptor holds it any more. */
  stopSources(): void {
    for (const stop of this.stoppers) stop();
  }

  /** Waits until the targets have all that was written. */
  async finish(): Promise<void> {
    for (const { owner, done, isHeld } of this.targets) {
      if (owner === this && isHeld())
        await Promise.race([done, new Promise((resolve) => setTimeout(resolve, GRACE_MS).unref())]);
      if (!isHeld()) await done;
    }
  }
}
