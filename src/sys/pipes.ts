import { O_CLOEXEC } from "./files.ts";
import { checked, declare } from "./libc.ts";

const pipe2 = declare("int pipe2(void *ends, int flags)");
const teeCall = declare("long tee(int from, int to, size_t count, uint flags)");

const SPLICE_F_NONBLOCK = 2;

/** A write of at most this size is never split, and fits in any pipe that reports room. */
export const ATOMIC_WRITE_BYTES = 4096;

export interface PipeEnds {
  readonly reader: number;
  readonly writer: number;
}

const ends = new Int32Array(2);

export function makePipe(): PipeEnds | number {
  const result = checked(pipe2(ends, O_CLOEXEC));
  return result < 0 ? result : { reader: ends[0], writer: ends[1] };
}

/** Copies from one pipe to another without consuming or waiting. 0 means that no writer is left. */
export function tee(from: number, to: number, count: number): number {
  return checked(teeCall(from, to, count, SPLICE_F_NONBLOCK));
}
