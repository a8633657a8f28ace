import type { Eventually } from "../base/eventually.ts";
import { fixedBuffer, putText } from "../sys/buffers.ts";
import { Errno } from "../sys/errno.ts";
import {
  canReopenAnything,
  checkOpenFor,
  close,
  Open,
  read,
  reopen,
  retireStandardDescriptor,
  setBlocking,
  write,
  writeFully,
} from "../sys/files.ts";
import { forgetHolders, isHeldByProgram, watchHolders } from "../sys/holders.ts";
import { type FileKind, kindOfDescriptor } from "../sys/metadata.ts";
import { ATOMIC_WRITE_BYTES, copyPacketMode } from "../sys/pipes.ts";
import { READABLE, readiness, WRITABLE } from "../sys/readiness.ts";
import { Resource, underSoftLimit } from "../sys/resources.ts";
import { receiveNow, sendNow } from "../sys/sockets.ts";
import { orThrow } from "./failure.ts";
import type { FileLookahead } from "./file-lookahead.ts";
import type { Lookahead } from "./lookahead.ts";
import { type ReadBesideRival, writeBesideRival } from "./rivalry.ts";
import type { Shared } from "./table.ts";
import { untilReady, untilSettled, type Waiter } from "./waiting.ts";

const reopenedFrom = new WeakMap<OpenFile, OpenFile>();

/** What a slot of a running shell holds. It is closed when the last slot lets go of it. */
export abstract class OpenFile implements Shared {
  private references = 1;

  /** If not, a path such as /dev/stderr gives this very file. */
  get canBeReopened(): boolean {
    return true;
  }

  /** The file that it was opened anew from, by a path such as /dev/stderr, or else itself. It may have been closed. */
  get original(): OpenFile {
    return reopenedFrom.get(this) ?? this;
  }

  standingFor(held: OpenFile | undefined): this {
    if (held) reopenedFrom.set(this, held.original);
    return this;
  }

  /** Set while no further program should be given this file. It settles when one may. */
  get congestion(): Promise<void> | undefined {
    return undefined;
  }

  retain(): this {
    this.references++;
    return this;
  }

  release(): void {
    if (--this.references === 0) this.close();
  }

  protected abstract close(): void;

  /** The same file as the kernel knows it, for a program or for reading. `author` is the shell that will write to it. */
  abstract inKernel(author?: object): KernelFile;

  /** Writes all of it. Returns 0 or an error. */
  abstract write(data: string | Uint8Array, waiter: Waiter): Eventually<number>;
}

const NOT_OPENED = -1;
const UNAVAILABLE = -2;
const scratch = fixedBuffer(16384);

export class KernelFile extends OpenFile {
  /** Bytes that were taken from the kernel too early, and belong to the next `read`. */
  unread = "";
  /** For a terminal whose other side this process reads, where a blocking write would never end. */
  isReadHere = false;
  /** For an end of a pipe that nothing but the shell's own builtins has been given. */
  isExclusive = false;
  /** For the writing end of a new pipe, until its first write. While both ends are exclusive, it is surely empty. */
  unfedReader: KernelFile | undefined;
  /** For the reading end of a pipe that was made here. */
  ownWriter: KernelFile | undefined;
  readBesideRival: ReadBesideRival | undefined;
  lookahead: Lookahead | undefined;
  /** For a file that nothing but the shell's own builtins has read. */
  fileLookahead: FileLookahead | undefined;
  /** It is non-blocking, and stays so while only builtins use it. */
  blocksOnceShared = false;
  /** Writes that had to wait, which later ones must not overtake. */
  private backlog: Promise<number> | undefined;
  /**
   * A pipe's descriptor must stay blocking for the programs that share it, so this process reads and
   * writes through non-blocking ones of its own.
   */
  private privateReader = NOT_OPENED;
  private privateWriter = NOT_OPENED;
  /** It is a pipe that was not inherited, so this process may be running its other end. */
  private readonly isLocalPipe: boolean;
  isClosed = false;

  /** A `borrowed` descriptor belongs to other code in this process, and is never closed. */
  constructor(
    readonly fd: number,
    private knownKind?: FileKind,
    private readonly borrowed = false,
  ) {
    super();
    this.isLocalPipe = knownKind === "pipe";
  }

  get kind(): FileKind {
    this.knownKind ??= kindOfDescriptor(this.fd) ?? "device";
    return this.knownKind;
  }

  inKernel(): KernelFile {
    const error =
      (this.isExclusive && this.lookahead?.forget()) ||
      this.fileLookahead?.forget() ||
      (this.blocksOnceShared ? setBlocking(this.fd, true) : 0);
    orThrow(error, "cannot pass on a descriptor");
    this.fileLookahead = undefined;
    this.isExclusive = this.blocksOnceShared = false;
    if (this.isLocalPipe && !canReopenAnything()) watchHolders(this.fd);
    return this;
  }

  protected close(): void {
    this.isClosed = true;
    if (this.isLocalPipe) forgetHolders(this.fd);
    this.lookahead?.forget();
    if (this.privateReader >= 0) close(this.privateReader);
    if (this.privateWriter >= 0) close(this.privateWriter);
    if (this.borrowed) return;
    if (this.fd <= 2) retireStandardDescriptor(this.fd);
    else close(this.fd);
  }

  private openPrivately(access: number): number {
    const fd = checkOpenFor(this.fd, access) || reopen(this.fd, access | Open.nonBlocking | Open.noControllingTerminal);
    if (fd >= 0 && access === Open.write) copyPacketMode(this.fd, fd);
    return fd < 0 ? UNAVAILABLE : fd;
  }

  /** An end that no program has can itself be non-blocking for as long as that is so. */
  private stopBlocking(): boolean {
    this.blocksOnceShared ||= this.isExclusive && setBlocking(this.fd, false) === 0;
    return this.blocksOnceShared;
  }

  /** For a pipe: a descriptor on which a read never waits, or a negative number. */
  prepareToRead(): number {
    if (this.privateReader === NOT_OPENED) this.privateReader = this.openPrivately(Open.read);
    return this.privateReader < 0 && this.stopBlocking() ? this.fd : this.privateReader;
  }

  private prepareToWrite(): number {
    if (this.privateWriter === NOT_OPENED) this.privateWriter = this.openPrivately(Open.write);
    return this.privateWriter < 0 && this.stopBlocking() ? this.fd : this.privateWriter;
  }

  /** Whether a read could block in spite of `poll`, with this process to blame. See rivalry.ts. */
  get hasRivalReader(): boolean {
    return this.ownWriter?.isClosed === false && isHeldByProgram(this.fd);
  }

  private get hasRivalWriter(): boolean {
    return this.privateWriter === UNAVAILABLE && isHeldByProgram(this.fd);
  }

  takeUnread(): string {
    const text = this.unread;
    this.unread = "";
    return text;
  }

  /** One read that never waits: a count, 0 at the end, or an error, which may be EAGAIN. */
  readNow(into: Uint8Array, count = into.length): number {
    const { fd, kind } = this;
    if (kind === "file") return read(fd, into, count);
    if (kind === "socket") return receiveNow(fd, into, count);
    const reader = kind === "pipe" ? this.prepareToRead() : UNAVAILABLE;
    if (reader >= 0) return read(reader, into, count);
    return readiness(fd, READABLE) ? read(fd, into, count) : checkOpenFor(fd, Open.read) || -Errno.EAGAIN;
  }

  /** One write that never waits for a reader: a count, or an error, which may be EAGAIN. */
  writeNow(from: Uint8Array, count = from.length): number {
    if (this.blocksOnceShared) return write(this.fd, from, count);
    const { fd, kind } = this;
    if (kind === "socket") return sendNow(fd, from, count);
    if (kind !== "pipe" && !this.isReadHere) return write(fd, from, count);
    const isEmpty = this.isExclusive && this.unfedReader?.isExclusive;
    this.unfedReader = undefined;
    if (isEmpty && count <= ATOMIC_WRITE_BYTES) return write(fd, from, count);
    const writer = this.prepareToWrite();
    if (writer >= 0) return write(writer, from, count);
    if (!readiness(fd, WRITABLE)) return checkOpenFor(fd, Open.write) || -Errno.EAGAIN;
    return this.hasRivalWriter ? -Errno.EAGAIN : write(fd, from, Math.min(count, ATOMIC_WRITE_BYTES));
  }

  write(data: string | Uint8Array, waiter: Waiter): Eventually<number> {
    const total = data.length;
    if (total === 0) return 0;
    let bytes: Uint8Array;
    if (typeof data !== "string") bytes = data;
    else if (total > scratch.length) bytes = Buffer.from(data, "latin1");
    else bytes = putText(data, scratch);
    const sizeLimit = waiter.limits?.size ? waiter.limits.get(Resource.fileSize) : undefined;
    if (sizeLimit && this.kind === "file") return this.writeUnder(sizeLimit.soft, bytes.subarray(0, total));
    const done = this.backlog ? 0 : this.writeNow(bytes, total);
    if (done === total) return 0;
    if (done < 0 && done !== -Errno.EAGAIN) return done;
    const rest = bytes.subarray(Math.max(done, 0), total);
    return this.writeLater(bytes === scratch ? Buffer.from(rest) : rest, waiter);
  }

  private writeUnder(sizeLimit: bigint, bytes: Uint8Array): number {
    return underSoftLimit(Resource.fileSize, sizeLimit, () => writeFully(this.fd, bytes));
  }

  private writeLater(bytes: Uint8Array, waiter: Waiter): Promise<number> {
    const backlog = this.finishWriting(bytes, waiter, this.backlog).finally(() => {
      if (this.backlog === backlog) this.backlog = undefined;
    });
    this.backlog = backlog;
    return backlog;
  }

  private writeInTurn(bytes: Uint8Array, waiter: Waiter): Eventually<number> {
    return checkOpenFor(this.fd, Open.write) || untilSettled(waiter, writeBesideRival(this, bytes));
  }

  private async finishWriting(bytes: Uint8Array, waiter: Waiter, earlier?: Promise<number>): Promise<number> {
    this.retain();
    try {
      if (earlier) await untilSettled(waiter, Promise.allSettled([earlier]));
      for (let done = 0; done < bytes.length; ) {
        const rest = bytes.subarray(done);
        const count = this.hasRivalWriter ? await this.writeInTurn(rest, waiter) : this.writeNow(rest);
        if (count === -Errno.EAGAIN) await untilReady(waiter, this.fd, WRITABLE);
        else if (count < 0) return count;
        else done += count;
      }
      return 0;
    } finally {
      this.release();
    }
  }
}
