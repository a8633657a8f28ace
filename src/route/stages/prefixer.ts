/** Copies one stream with a prefix on each line. It works on bytes, since a string for each line costs five times as much. */
import { type Eventually, perform, type Steps, wait } from "../../base/eventually.ts";
import { byteEncoder, Chunk, type Sink, type Stream } from "../sink.ts";

const [NEWLINE, RETURN, ESCAPE] = [10, 13, 27];
const BATCH_BYTES = 1 << 16;
/** Sequences that erase, move the cursor or end a style. They draw nothing, and some would wipe a prefix out. */
const PREPARATION = /^\x1b\[(?:\??\d{0,4}[ABFGJKhl]|(?:0{0,2}|39|49|2\d)m)/;
const UNFINISHED_PREPARATION = /^\x1b(?:\[\??\d{0,4})?$/;
const LONGEST_PREPARATION = 8;

/** Bytes are copied four at a time. */
const WORD = 4;

const wordsOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Subtracting from a byte that is `RETURN` or below sets its top bit. */
const mayHoldLineBreak = (word: number): boolean => ((word - 0x0e0e0e0e) & ~word & 0x80808080) !== 0;

/** A prefix is written when the first byte of its line comes, so a prompt shows at once. */
export class Prefixer {
  /** The byte that ended the last line, or 0 once the current one has its prefix. */
  private lineBreak = NEWLINE;
  private held = "";
  private output = Buffer.allocUnsafeSlow(BATCH_BYTES + 256);
  private used = 0;
  private readonly encode = byteEncoder();

  constructor(
    private readonly stream: Stream,
    private readonly prefixAt: (time: number) => string,
    private readonly next: Sink,
    /** A log's lines always start with their prefix. On a screen it must be where it stays visible. */
    private readonly isDisplay: boolean,
  ) {}

  write(chunk: Chunk): Eventually<void> {
    const input = this.encode(this.held === "" ? chunk.data : this.held + chunk.text);
    this.held = "";
    return perform(this.copyAll(input, chunk.time));
  }

  /** The command has ended. If it is tried again, its output starts with a prefix. */
  finish(): Eventually<void> {
    const { held } = this;
    [this.held, this.lineBreak] = ["", NEWLINE];
    return held === "" ? undefined : this.next.write(new Chunk(this.stream, held, Date.now()));
  }

  /** A chunk has one time, so all of its lines but the first, whose delta differs, have the same prefix. */
  private *copyAll(input: Buffer, time: number): Steps<void> {
    let prefix: Buffer = Buffer.alloc(0);
    let made = 0;
    for (let at = 0; at < input.length; ) {
      at = this.copyLines(input, at, made === 2 ? prefix : undefined);
      if (at < input.length && this.needsPrefix(input[at]) && this.used < BATCH_BYTES) {
        const skipped = this.isDisplay && input[at] === ESCAPE ? this.copyPreparation(input, at) : 0;
        if (skipped === 0) {
          if (made < 2) [prefix, made] = [Buffer.from(this.prefixAt(time), "latin1"), made + 1];
          this.makeRoomFor(prefix);
          this.used += prefix.copy(this.output, this.used);
          this.lineBreak = 0;
        }
        at += skipped;
      }
      if (this.used < BATCH_BYTES && at < input.length) continue;
      const batch = this.output.subarray(0, this.used);
      this.used = 0;
      if (batch.length > 0) yield* wait(this.next.write(new Chunk(this.stream, batch, time)));
    }
  }

  /** A line may begin on the last byte of a batch. */
  private makeRoomFor(prefix: Buffer): void {
    const needed = BATCH_BYTES + prefix.length + WORD;
    if (this.output.length < needed) this.output = Buffer.concat([this.output], needed);
  }

  /** After a carriage return the line is drawn again, unless that was only the first half of CRLF. */
  private needsPrefix(byte: number): boolean {
    return this.lineBreak === NEWLINE || (this.lineBreak === RETURN && byte !== NEWLINE && byte !== RETURN);
  }

  /** The hot loop. Returns where it stopped: at a full buffer, or at a line that needs more thought. */
  private copyLines(input: Buffer, from: number, prefix: Buffer | undefined): number {
    const [source, output] = [wordsOf(input), wordsOf(this.output)];
    const prefixBytes = prefix?.length ?? 0;
    const prefixWords = wordsOf(Buffer.concat(prefix ? [prefix] : [], prefixBytes + WORD));
    const end = input.length;
    let { used, lineBreak } = this;
    let at = from;
    while (at < end && used < BATCH_BYTES) {
      const byte = source.getUint8(at);
      if (lineBreak !== 0 && (lineBreak === NEWLINE || (byte !== NEWLINE && byte !== RETURN))) {
        if (prefix === undefined || byte === ESCAPE) break;
        for (let index = 0; index < prefixBytes; index += WORD)
          output.setInt32(used + index, prefixWords.getInt32(index, true), true);
        used += prefixBytes;
      }
      output.setUint8(used++, byte);
      at++;
      lineBreak = byte === NEWLINE || byte === RETURN ? byte : 0;
      if (lineBreak !== 0) continue;
      for (const last = Math.min(end, at + BATCH_BYTES - used) - WORD; at <= last; at += WORD, used += WORD) {
        const word = source.getInt32(at, true);
        if (mayHoldLineBreak(word)) break;
        output.setInt32(used, word, true);
      }
    }
    this.used = used;
    this.lineBreak = lineBreak;
    return at;
  }

  /** Returns how many bytes it took. */
  private copyPreparation(input: Buffer, at: number): number {
    const text = input.toString("latin1", at, at + LONGEST_PREPARATION);
    const [sequence = ""] = PREPARATION.exec(text) ?? [];
    this.used += this.output.write(sequence, this.used, "latin1");
    if (UNFINISHED_PREPARATION.test(text)) this.held = text;
    return sequence.length + this.held.length;
  }
}
