/** What the system says of a file. */
import { passingString } from "./buffers.ts";
import { Errno, isDeadEnd, isRefusal } from "./errno.ts";
import { type FileKind, kindInMode } from "./file-kinds.ts";
import { declareCall } from "./libc.ts";
import { statx, statxRecord, Wanted } from "./linux/statx.ts";
import { isMarked, resolveMarked } from "./posix/descriptor-paths.ts";
import { stat, statRecord } from "./posix/stat.ts";
import { mayUseLinux } from "./system.ts";
import { C } from "./tables/files.ts";

export type { FileKind } from "./file-kinds.ts";

const readlinkat = declareCall("long readlinkat(int folder, void *path, void *into, size_t size)");

const { AT_SYMLINK_NOFOLLOW } = C;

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

/** That of the last call. */
let record = statRecord;

/** Until it has worked once, even an everyday error may be a filter's way to refuse it. */
let statxIs: "untried" | "working" | "refused" = mayUseLinux ? "untried" : "refused";

/** With no path, `fd` is the file itself. Returns 0 or an error. */
function fill(fd: number, path: string | undefined, flags: number, wanted = Wanted.everything): number {
  if (path !== undefined && isMarked(path)) {
    const marked = resolveMarked(path);
    return marked.fd < 0 ? -Errno.ENOENT : fill(marked.fd, marked.below, flags, wanted);
  }
  if (statxIs === "refused") return stat(fd, path, flags);
  const error = statx(fd, path, flags, wanted);
  record = statxRecord;
  if (error === 0) statxIs = "working";
  if (error === 0 || (statxIs === "working" && isDeadEnd(error))) return error;
  const second = stat(fd, path, flags);
  record = statRecord;
  if (second === 0 && isRefusal(error)) statxIs = "refused";
  return second;
}

export const wayOfLooking = (): string => (record === statxRecord ? "statx" : "fstatat");

function recordedMode(): number {
  return record.words[record.mode >> 2] & 0xffff;
}

function recordedKind(): FileKind {
  return kindInMode(recordedMode()) ?? "device";
}

function recordedInode(half: 0 | 1): number {
  return record.words[(record.inode >> 2) + half];
}

function recordedTime(at: number): bigint {
  const { bytes, nanoseconds } = record;
  return bytes.readBigInt64LE(at) * 1_000_000_000n + BigInt(bytes.readUInt32LE(at + nanoseconds));
}

function recorded(): Metadata {
  const { bytes } = record;
  return {
    kind: recordedKind(),
    permissions: recordedMode() & 0o7777,
    owner: bytes.readUInt32LE(record.owner),
    group: bytes.readUInt32LE(record.group),
    size: Number(bytes.readBigUInt64LE(record.size)),
    identity: `${recordedInode(0)} ${recordedInode(1)} ${record.device()}`,
    accessedNs: recordedTime(record.accessed),
    modifiedNs: recordedTime(record.modified),
  };
}

/** For a caller that would do harm if it took a failure for "there is no such file". */
export function metadataOrError(folder: number, path: string, followLinks = true): Metadata | number {
  return fill(folder, path, followLinks ? 0 : AT_SYMLINK_NOFOLLOW) || recorded();
}

export function metadataOf(folder: number, path: string, followLinks = true): Metadata | undefined {
  return unlessError(metadataOrError(folder, path, followLinks));
}

function unlessError<T>(result: T | number): T | undefined {
  return typeof result === "number" ? undefined : result;
}

/** Whether an absolute path names the folder that is held open. */
export function isPathOf(path: string, folder: number): boolean {
  if (fill(folder, path, 0, Wanted.identity) < 0) return false;
  const inodeLow = recordedInode(0);
  const inodeHigh = recordedInode(1);
  const device = record.device();
  if (fill(folder, ".", 0, Wanted.identity) < 0) return false;
  return inodeLow === recordedInode(0) && inodeHigh === recordedInode(1) && device === record.device();
}

/** A file as it was at one time, in a form that is quick to take and to compare. */
export type Version = readonly number[];

/** Nothing unless it is a plain file. */
export function versionOf(folder: number, path: string): Version | undefined {
  if (fill(folder, path, 0) < 0 || recordedKind() !== "file") return undefined;
  const { words, size, modified, nanoseconds } = record;
  const seconds = words[modified >> 2];
  const fraction = words[(modified + nanoseconds) >> 2];
  return [recordedInode(0), recordedInode(1), record.device(), words[size >> 2], seconds, fraction];
}

export function metadataOfDescriptor(fd: number): Metadata | undefined {
  return fill(fd, undefined, 0) < 0 ? undefined : recorded();
}

export function kindOrError(folder: number, path: string, followLinks = true): FileKind | number {
  return fill(folder, path, followLinks ? 0 : AT_SYMLINK_NOFOLLOW, Wanted.kind) || recordedKind();
}

export function kindOf(folder: number, path: string, followLinks = true): FileKind | undefined {
  return unlessError(kindOrError(folder, path, followLinks));
}

/** Undefined for a link, or any other kind. */
export function sizeOfPlainFile(folder: number, path: string): number | undefined {
  if (fill(folder, path, AT_SYMLINK_NOFOLLOW) < 0 || recordedKind() !== "file") return undefined;
  const { words, size } = record;
  return (words[size >> 2] >>> 0) + words[(size >> 2) + 1] * 2 ** 32;
}

export function kindOfDescriptor(fd: number): FileKind | undefined {
  return fill(fd, undefined, 0, Wanted.kind) < 0 ? undefined : recordedKind();
}

/** Linux gives an epoll set or an event counter a mode with no type. macOS calls a kqueue a pipe with no permissions. */
export function isEventSource(fd: number): boolean {
  if (fill(fd, undefined, 0) < 0) return false;
  return kindInMode(recordedMode()) === undefined || recordedMode() === C.S_IFIFO;
}

let linkBuffer: Buffer | undefined;

/** Undefined where there is surely no link, and an error if that could not be found out. */
export function linkOrError(folder: number, path: string): string | undefined | number {
  if (isMarked(path)) {
    const { fd, below } = resolveMarked(path);
    return fd < 0 || below === undefined ? undefined : linkOrError(fd, below);
  }
  linkBuffer ??= Buffer.allocUnsafeSlow(32768);
  const length = readlinkat(folder, passingString(path), linkBuffer, linkBuffer.length);
  if (length >= 0) return linkBuffer.toString("latin1", 0, length);
  if (length === -Errno.EINVAL || length === -Errno.ENOENT) return undefined;
  const kind = kindOrError(folder, path, false);
  return kind === "link" || (typeof kind === "number" && !isDeadEnd(kind)) ? length : undefined;
}

export function readLink(folder: number, path: string): string | undefined {
  return unlessError(linkOrError(folder, path));
}
