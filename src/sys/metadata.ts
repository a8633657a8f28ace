import { fixedBuffer, passingString, pointerTo } from "./buffers.ts";
import { close, Open, open } from "./files.ts";
import { checked, declare } from "./libc.ts";

const statx = declare("int statx(int folder, void *path, int flags, uint mask, void *into)");
const faccessat = declare("int faccessat(int folder, void *path, int mode, int flags)");
const readlinkat = declare("long readlinkat(int folder, void *path, void *into, size_t size)");
const getdents = declare("long getdents64(int fd, void *into, size_t size)");

const AT_SYMLINK_NOFOLLOW = 0x100;
const AT_EACCESS = 0x200;
const AT_EMPTY_PATH = 0x1000;
/** Asking for times as well can make a file system store a new one at the next write. */
const STATX_TYPE = 1;
const STATX_INO = 0x100;
const STATX_BASIC_STATS = 0x7ff;

export type FileKind = "file" | "folder" | "link" | "pipe" | "socket" | "device" | "disk";

/** By the top four bits of a mode, which are also the type of a folder entry. */
const KINDS: Readonly<Record<number, FileKind | undefined>> = {
  1: "pipe",
  2: "device",
  4: "folder",
  6: "disk",
  8: "file",
  10: "link",
  12: "socket",
};

export interface Metadata {
  readonly kind: FileKind;
  readonly permissions: number;
  readonly owner: number;
  readonly group: number;
  readonly size: number;
  /** Equal for two names of one file. */
  readonly identity: string;
  readonly accessedNs: bigint;
  readonly modifiedNs: bigint;
}

/** `struct statx` has one layout on every processor, which `struct stat` has not. */
const record = fixedBuffer(256);

const words = new Int32Array(record.buffer);
/** Each takes two words. */
const [INODE, DEVICE] = [8, 34];

function fill(folder: number, path: string, flags: number, wanted = STATX_BASIC_STATS): number {
  return checked(statx(folder, passingString(path), flags, wanted, pointerTo(record)));
}

function recordedKind(): FileKind {
  return KINDS[record[29] >> 4] ?? "device";
}

function recordedIdentity(): string {
  return `${words[INODE]} ${words[INODE + 1]} ${words[DEVICE]} ${words[DEVICE + 1]}`;
}

function recorded(): Metadata {
  const time = (at: number): bigint => record.readBigInt64LE(at) * 1_000_000_000n + BigInt(record.readUInt32LE(at + 8));
  return {
    kind: recordedKind(),
    permissions: record.readUInt16LE(28) & 0o7777,
    owner: record.readUInt32LE(20),
    group: record.readUInt32LE(24),
    size: Number(record.readBigUInt64LE(40)),
    identity: recordedIdentity(),
    accessedNs: time(64),
    modifiedNs: time(112),
  };
}

export function metadataOf(folder: number, path: string, followLinks = true): Metadata | undefined {
  return fill(folder, path, followLinks ? 0 : AT_SYMLINK_NOFOLLOW) < 0 ? undefined : recorded();
}

/** Whether an absolute path names the folder that is held open. */
export function isPathOf(path: string, folder: number): boolean {
  if (fill(folder, path, 0, STATX_INO) < 0) return false;
  const inodeLow = words[INODE];
  const inodeHigh = words[INODE + 1];
  const major = words[DEVICE];
  const minor = words[DEVICE + 1];
  if (fill(folder, ".", 0, STATX_INO) < 0) return false;
  return (
    inodeLow === words[INODE] &&
    inodeHigh === words[INODE + 1] &&
    major === words[DEVICE] &&
    minor === words[DEVICE + 1]
  );
}

export function metadataOfDescriptor(fd: number): Metadata | undefined {
  return fill(fd, "", AT_EMPTY_PATH) < 0 ? undefined : recorded();
}

export function kindOf(folder: number, path: string, followLinks = true): FileKind | undefined {
  return fill(folder, path, followLinks ? 0 : AT_SYMLINK_NOFOLLOW, STATX_TYPE) < 0 ? undefined : recordedKind();
}

export function kindOfDescriptor(fd: number): FileKind | undefined {
  return fill(fd, "", AT_EMPTY_PATH, STATX_TYPE) < 0 ? undefined : recordedKind();
}

export const Access = { read: 4, write: 2, execute: 1 } as const;

export function mayAccess(folder: number, path: string, access: number): boolean {
  return faccessat(folder, passingString(path), access, AT_EACCESS) === 0;
}

let scratch: Buffer | undefined;

export function readLink(folder: number, path: string): string | undefined {
  scratch ??= Buffer.allocUnsafeSlow(32768);
  const length = readlinkat(folder, passingString(path), scratch, scratch.length);
  return length < 0 ? undefined : scratch.toString("latin1", 0, length);
}

export interface FolderEntry {
  readonly name: string;
  /** Some file systems do not say. */
  readonly kind: FileKind | undefined;
}

/** The entries of a folder but for `.` and `..`, in the file system's order. */
export function listFolder(folder: number, path: string): FolderEntry[] | undefined {
  const fd = open(folder, path, Open.read | Open.folder);
  if (fd < 0) return undefined;
  scratch ??= Buffer.allocUnsafeSlow(32768);
  const entries: FolderEntry[] = [];
  for (let size = getdents(fd, scratch, scratch.length); size > 0; size = getdents(fd, scratch, scratch.length)) {
    const records = scratch.toString("latin1", 0, size);
    for (let at = 0; at < size; at += scratch[at + 16] | (scratch[at + 17] << 8)) {
      const name = records.slice(at + 19, records.indexOf("\0", at + 19));
      if (name !== "." && name !== "..") entries.push({ name, kind: KINDS[scratch[at + 18]] });
    }
  }
  close(fd);
  return entries;
}
