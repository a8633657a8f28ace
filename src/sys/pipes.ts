import { constants } from "node:fs";
import { fcntl, noteOpened, O_CLOEXEC, statusFlags } from "./files.ts";
import { checked, declare } from "./libc.ts";

const pipe2 = declare("int pipe2(void *ends, int flags)");
const teeCall = declare("long tee(int from, int to, size_t count, uint flags)");

const SPLICE_F_NONBLOCK = 2;
const [F_SETPIPE_SZ, F_GETPIPE_SZ] = [1031, 1032];

/** A write of at most this size is never split, and fits in any pipe that reports room. */
export const ATOMIC_WRITE_BYTES = 4096;

export interface PipeEnds {
  readonly reader: number;
  readonly writer: number;
}

const ends = new Int32Array(2);

/** With `packets`, each read gives the bytes of one write. */
export function makePipe(packets = false): PipeEnds | number {
  const result = checked(pipe2(ends, O_CLOEXEC | (packets ? constants.O_DIRECT : 0)));
  return result < 0 ? result : { reader: ends[0], writer: noteOpened(ends[1]) };
}

export function carriesPackets(fd: number): boolean {
  return (statusFlags(fd) & constants.O_DIRECT) !== 0;
}

/** Copies from one pipe to another without consuming or waiting. 0 means that no writer is left. */
export function tee(from: number, to: number, count: number): number {
  return checked(teeCall(from, to, count, SPLICE_F_NONBLOCK));
}

/** The kernel rounds up to a page, and may refuse. Returns the new size or an error. */
export function resizePipe(fd: number, bytes: number): number {
  return checked(fcntl(fd, F_SETPIPE_SZ, "int", bytes));
}

export function pipeSize(fd: number): number {
  return checked(fcntl(fd, F_GETPIPE_SZ));
}
