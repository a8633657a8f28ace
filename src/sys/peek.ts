import { close, read } from "./files.ts";
import { makePipe, type PipeEnds, tee } from "./pipes.ts";

let spare: PipeEnds | undefined;

/** What a read of the pipe would give, left in place for the next reader. Never waits. */
export function peekPipe(fd: number, into: Uint8Array, count = into.length): number {
  if (!spare) {
    const made = makePipe();
    if (typeof made === "number") return made;
    spare = made;
  }
  const copied = tee(fd, spare.writer, count);
  // A pipe in packet mode gives one packet for each read, and the spare must be left empty.
  for (let done = 0; done < copied; ) done += read(spare.reader, done ? into.subarray(done) : into, copied - done);
  return copied;
}

/** For a thread that may end before its process does. */
export function releaseSparePipe(): void {
  if (spare) for (const fd of [spare.reader, spare.writer]) close(fd);
  spare = undefined;
}
