import { constants } from "node:buffer";
import { toText } from "../base/bytes.ts";
import { orFail } from "../route/failure.ts";
import { type Chunk, NO_BYTES, type Sink } from "../route/sink.ts";
import { close, Open, open, PROCESS_FOLDER, writeFully } from "../sys/files.ts";
import { remove } from "../sys/storage.ts";
import { type LineChannel, withoutFinalNewline } from "./lines.ts";
import { isInsideCharacter } from "./recent-output.ts";

/** Room for the note about the cut, within the longest string that Node can make. */
export const LARGEST_BUFFER = constants.MAX_STRING_LENGTH - 8192;

export interface Listener {
  write(bytes: Buffer): void;
  /** What follows is the output of another try. */
  endLine(): void;
}

const NEWLINE = 10;

/** Keeps one stream of a result: all of it up to a limit, and past that its two ends and a file with the whole. */
export class Collector implements Sink {
  /** As bytes. Set once the limit has been passed. */
  path: string | undefined;
  /** When set, the output goes here and is not kept. */
  channel: LineChannel | undefined;
  listeners: Set<Listener> | undefined;
  private readonly limit: number;
  private head = NO_BYTES;
  /** Everything, or after the cut the tail. */
  private pieces: Buffer[] = [];
  private held = 0;
  private total = 0;
  private fd: number | undefined;

  constructor(
    readonly name: string,
    limit: number,
    private readonly temporaryFolder: () => string,
  ) {
    this.limit = Math.min(limit, LARGEST_BUFFER);
  }

  write({ data }: Pick<Chunk, "data">): Promise<void> | undefined {
    const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : data;
    if (this.listeners) for (const listener of this.listeners) listener.write(bytes);
    if (this.channel) return this.channel.write(bytes);
    this.pieces.push(bytes === data ? Buffer.from(bytes) : bytes);
    this.held += bytes.length;
    this.total += bytes.length;
    if (this.fd !== undefined) this.save(bytes);
    else if (this.total > this.limit) this.startFile();
    if (this.fd !== undefined && this.held > this.limit * 0.6) this.trimTail();
    return undefined;
  }

  /** It is first given what is held. */
  listen(listener: Listener): void {
    this.listeners = (this.listeners ?? new Set()).add(listener);
    for (const piece of this.path === undefined ? this.pieces : this.aroundCut()) listener.write(piece);
  }

  /** Without the two lines that the cut has broken, whose parts could be taken for lines that were never written. */
  private aroundCut(): Buffer[] {
    const { head } = this;
    const tail = this.bytes();
    return [head.subarray(0, head.lastIndexOf(NEWLINE) + 1), tail.subarray(tail.indexOf(NEWLINE) + 1)];
  }

  private save(bytes: Buffer): void {
    orFail(writeFully(this.fd ?? -1, bytes), `cannot write the rest of ${this.name} to ${this.path}`);
  }

  private startFile(): void {
    const path = `${this.temporaryFolder()}fdsh-${crypto.randomUUID()}.${this.name}`;
    this.fd = orFail(
      open(PROCESS_FOLDER, path, Open.write | Open.create | Open.exclusive, 0o600),
      `cannot make ${path} for the rest of ${this.name}`,
    );
    this.path = path;
    for (const piece of this.pieces) this.save(piece);
    const start = Buffer.concat(this.pieces, Math.floor(this.limit / 2) + 1);
    let end = start.length - 1;
    while (end > start.length - 4 && end > 0 && isInsideCharacter(start[end])) end--;
    this.head = start.subarray(0, end);
  }

  private trimTail(): void {
    let dropped = 0;
    while (this.held - this.pieces[dropped].length >= this.limit / 2) this.held -= this.pieces[dropped++].length;
    this.pieces = this.pieces.slice(dropped);
  }

  /** Exact, unless the output was cut. */
  bytes(): Buffer {
    if (this.pieces.length !== 1) this.pieces = [Buffer.concat(this.pieces)];
    return this.pieces[0];
  }

  text(): string {
    if (this.total === 0) return "";
    if (this.path === undefined) return withoutFinalNewline(this.bytes().toString());
    const kept = this.bytes();
    let start = Math.max(kept.length - Math.floor(this.limit / 2), 0);
    for (let steps = 0; steps < 3 && isInsideCharacter(kept[start]); steps++) start++;
    const missing = this.total - this.head.length - (kept.length - start);
    const note = `\n[fdsh: ${missing} bytes cut here; the whole ${this.name === "all" ? "output" : this.name} is in ${toText(this.path)}]\n`;
    return this.head.toString() + note + withoutFinalNewline(kept.toString("utf8", start));
  }

  close(): void {
    if (this.fd !== undefined) close(this.fd);
    this.fd = undefined;
  }

  /** Before a retry. */
  startAgain(): void {
    for (const listener of this.listeners ?? []) listener.endLine();
    this.reset();
  }

  /** Forgets everything. */
  reset(): void {
    this.close();
    if (this.path !== undefined) remove(PROCESS_FOLDER, this.path);
    [this.path, this.pieces, this.held, this.total] = [undefined, [], 0, 0];
  }
}
