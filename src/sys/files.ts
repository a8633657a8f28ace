import { constants, readFileSync } from "node:fs";
import { passingString, pointerTo } from "./buffers.ts";
import { Errno } from "./errno.ts";
import { checked, declare, exclusively } from "./libc.ts";

// Only this folder may import libc.ts.
export { callsSoFar } from "./libc.ts";

const openat = declare("int openat(int folder, void *path, int flags, ...)");
const closeCall = declare("int close(int fd)");
const readCall = declare("long read(int fd, void *into, size_t count)");
const pread = declare("long pread(int fd, void *into, size_t count, int64_t offset)");
const writeCall = declare("long write(int fd, void *from, size_t count)");
const lseek = declare("int64_t lseek(int fd, int64_t offset, int whence)");
export const fcntl = declare("int fcntl(int fd, int command, ...)");
const dup3 = declare("int dup3(int from, int to, int flags)");
const memfdCreate = declare("int memfd_create(const char *name, uint flags)");
const fchdir = declare("int fchdir(int fd)");
const umask = declare("uint umask(uint mask)");

export const O_CLOEXEC = 0o2000000;
const O_PATH = 0o10000000;
const F_SETFD = 2;
const F_GETFL = 3;
const F_SETFL = 4;
const F_DUPFD_CLOEXEC = 1030;
const MFD_CLOEXEC = 1;

/** In place of a folder's descriptor: the folder of the process. */
export const PROCESS_FOLDER = -100;

export const Open = {
  read: constants.O_RDONLY,
  write: constants.O_WRONLY,
  readWrite: constants.O_RDWR,
  create: constants.O_CREAT,
  truncate: constants.O_TRUNC,
  append: constants.O_APPEND,
  exclusive: constants.O_EXCL,
  nonBlocking: constants.O_NONBLOCK,
  folder: constants.O_DIRECTORY,
  noLink: constants.O_NOFOLLOW,
  noControllingTerminal: constants.O_NOCTTY,
  /** Names a file without reading or writing it, so it is neither end of a pipe. */
  handleOnly: O_PATH,
} as const;

let highest = 2;

/** Passes on the result of a call that makes a descriptor. */
export function noteOpened(fd: number): number {
  highest = Math.max(highest, fd);
  return fd;
}

/** No file or pipe that the shell has opened has had a higher number. */
export function highestOpened(): number {
  return highest;
}

/** Every descriptor is opened close-on-exec: a program gets only what its table names. */
export function open(folder: number, path: string, flags: number, mode = 0o666): number {
  return noteOpened(checked(openat(folder, passingString(path), flags | O_CLOEXEC, "uint", mode)));
}

/** A path that opens the file behind a descriptor anew. */
export function pathOfDescriptor(fd: number): string {
  return `/proc/self/fd/${fd}`;
}

export function pathOfFolder(folder: number): string {
  return folder === PROCESS_FOLDER ? "/proc/self/cwd" : pathOfDescriptor(folder);
}

export function reopen(fd: number, flags: number): number {
  return open(PROCESS_FOLDER, pathOfDescriptor(fd), flags);
}

export function close(fd: number): void {
  closeCall(fd);
}

export function read(fd: number, into: Uint8Array, count = into.length): number {
  for (;;) {
    const result = checked(readCall(fd, pointerTo(into), count));
    if (result !== -Errno.EINTR) return result;
  }
}

/** Leaves the file's own offset where it is. */
export function readAt(fd: number, into: Uint8Array, count: number, offset: number): number {
  return checked(pread(fd, pointerTo(into), count, offset));
}

export function write(fd: number, from: Uint8Array, count = from.length): number {
  for (;;) {
    const result = checked(writeCall(fd, pointerTo(from), count));
    if (result !== -Errno.EINTR) return result;
  }
}

/** Writes everything to a file that never makes a writer wait. Returns 0 or an error. */
export function writeFully(fd: number, bytes: Uint8Array): number {
  for (let done = 0; done < bytes.length; ) {
    const count = write(fd, bytes.subarray(done));
    if (count < 0) return count;
    done += count;
  }
  return 0;
}

export function seekBy(fd: number, distance: number): number {
  return checked(lseek(fd, distance, 1));
}

export function seekTo(fd: number, offset: number): number {
  return checked(lseek(fd, offset, 0));
}

export function statusFlags(fd: number): number {
  return checked(fcntl(fd, F_GETFL));
}

export function accessOf(fd: number): { readable: boolean; writable: boolean } {
  const mode = statusFlags(fd) & 3;
  return { readable: mode !== Open.write, writable: mode !== Open.read };
}

export function isBlocking(fd: number): boolean {
  const flags = statusFlags(fd);
  return flags < 0 || (flags & Open.nonBlocking) === 0;
}

/** Only for a file that this process opened: the flag is shared with everyone who holds the file. */
export function setBlocking(fd: number, blocking: boolean): void {
  const flags = statusFlags(fd);
  fcntl(fd, F_SETFL, "int", blocking ? flags & ~Open.nonBlocking : flags | Open.nonBlocking);
}

/** For a file that has just been made, and so has no other flag to keep. */
export function makeNonBlocking(fd: number): void {
  fcntl(fd, F_SETFL, "int", Open.nonBlocking);
}

/** Opening a pipe anew loses its packet mode, which `fdsh run` needs to keep two streams in order. */
export function copyPacketMode(from: number, to: number): void {
  if (statusFlags(from) & constants.O_DIRECT) fcntl(to, F_SETFL, "int", statusFlags(to) | constants.O_DIRECT);
}

export function setCloseOnExec(fd: number, closes: boolean): void {
  fcntl(fd, F_SETFD, "int", closes ? 1 : 0);
}

export function duplicate(fd: number, lowest = 3): number {
  return checked(fcntl(fd, F_DUPFD_CLOEXEC, "int", lowest));
}

/** Puts a copy at an exact number, where it survives `exec`. */
export function duplicateTo(from: number, to: number): number {
  return checked(dup3(from, to, 0));
}

/** Moves a file to a number that is in use, and closes what was there. */
export function replaceDescriptor(old: number, replacement: number): void {
  dup3(replacement, old, O_CLOEXEC);
  close(replacement);
}

/** Lets go of the file at 0, 1 or 2 but keeps the number taken, since Node may still write to it. */
export function retireStandardDescriptor(fd: number): void {
  const nothing = open(PROCESS_FOLDER, "/dev/null", Open.readWrite);
  if (nothing >= 0) replaceDescriptor(fd, nothing);
}

/** A file with no name that holds these bytes, positioned at its start. */
export function memoryFile(bytes: Uint8Array): number {
  const fd = checked(memfdCreate("fdsh", MFD_CLOEXEC));
  if (fd < 0) return fd;
  const error = writeFully(fd, bytes);
  if (error < 0) {
    close(fd);
    return error;
  }
  seekTo(fd, 0);
  return fd;
}

let lastUmask: number | undefined;

function umaskInProc(): number {
  return Number.parseInt(/^Umask:\t(\d+)/m.exec(readFileSync("/proc/self/status", "latin1"))?.[1] ?? "22", 8);
}

/** The system call sets the mask to read it, while other threads may be making files. So it is given the last one seen. */
export function processUmask(): number {
  return exclusively(() => {
    const expected = lastUmask ?? umaskInProc();
    lastUmask = umask(expected);
    if (lastUmask !== expected) umask(lastUmask);
    return lastUmask;
  });
}

let lastingUmask: number | undefined;

/** For a process in which no other code sets the mask. */
export function claimUmask(): number {
  lastingUmask = umask(0o077);
  umask(lastingUmask);
  return lastingUmask;
}

/** The mask belongs to a shell's state, so the process has it only for the length of one call. */
export function withUmask<T>(mask: number, call: () => T): T {
  if (mask === lastingUmask) return call();
  return exclusively(() => {
    const before = umask(mask);
    try {
      return call();
    } finally {
      umask(before);
    }
  });
}

export function moveProcessTo(folder: number): void {
  if (folder !== PROCESS_FOLDER) fchdir(folder);
}
