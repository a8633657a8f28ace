import { countChars } from "../base/bytes.ts";
import { checkValueSize } from "../base/limits.ts";
import { type Input, readThroughNow } from "../descriptors/input.ts";
import { Errno } from "../sys/errno.ts";

const UNFINISHED_CHARACTER = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;

/** An input that never ends, such as /dev/zero, must not keep out signals and time limits. */
const READS_PER_TURN = 4096;

/** One record for `read`, gathered over as many reads as it takes. */
export class InputRecord {
  text = "";
  /** The offsets of the characters that had a backslash before them. */
  escaped: Set<number> | undefined;
  private characters = 0;
  private afterBackslash = false;

  constructor(
    /** "" for none. */
    private readonly delimiter: string,
    private readonly mostCharacters: number,
    private readonly raw: boolean,
    private readonly utf8: boolean,
  ) {}

  /** Reads what is there. Gives "whole", "end" for the end of the input, or an error, which may be EAGAIN. */
  fill(file: Input): "whole" | "end" | number {
    for (let reads = 0; reads < READS_PER_TURN; reads++) {
      const wanted = this.bytesWanted();
      if (wanted === 0) return "whole";
      const piece = readThroughNow(file, this.delimiter, wanted);
      if (typeof piece === "number") return piece;
      if (piece === "") return "end";
      if (this.add(piece)) return "whole";
      checkValueSize(this.text.length, "read");
    }
    return -Errno.EAGAIN;
  }

  private bytesWanted(): number {
    const left = this.mostCharacters - this.characters;
    return left === Infinity ? left : left || (this.unfinishedBytes() > 0 ? 1 : 0);
  }

  private unfinishedBytes(): number {
    return this.utf8 ? (UNFINISHED_CHARACTER.exec(this.text.slice(-3))?.[0].length ?? 0) : 0;
  }

  /** Says whether the delimiter has come. */
  private add(piece: string): boolean {
    const { delimiter } = this;
    let isWhole = false;
    if (!this.afterBackslash && !piece.includes("\0") && (this.raw || !piece.includes("\\"))) {
      isWhole = piece[piece.length - 1] === delimiter;
      this.text += isWhole ? piece.slice(0, -1) : piece;
    } else {
      for (const char of piece) {
        if (this.afterBackslash && char !== "\n" && char !== "\0") {
          this.escaped ??= new Set();
          this.escaped.add(this.text.length);
          this.text += char;
        } else if (!this.afterBackslash && (this.raw || char !== "\\")) {
          if (char === delimiter) isWhole = true;
          else if (char !== "\0") this.text += char;
        }
        this.afterBackslash = !this.afterBackslash && !this.raw && char === "\\";
      }
    }
    if (this.mostCharacters !== Infinity && !isWhole) {
      const counted = countChars(this.text, this.utf8) - Math.max(this.unfinishedBytes() - 1, 0);
      this.characters = Math.min(counted, this.mostCharacters);
    }
    return isWhole;
  }
}
