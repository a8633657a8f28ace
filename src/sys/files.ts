/** Opening, reading and writing files. */
import { fromText } from "../base/bytes.ts";
import { nameOfDescriptor } from "./descriptor-name.ts";
import { Errno, isShortage } from "./errno.ts";
import { cString, declareCall } from "./libc.ts";
import { hasDescriptorLinks, linkTo } from "./linux/descriptor-links.ts";
import { duplicateClosingOnExec, HANDLE_ONLY, openInMemory } from "./linux/files.ts";
import { checkAllowedAt } from "./path-permission.ts";
import { asOwnBusiness, isUnderPermissionModel } from "./permission.ts";
import { isMarked, markedPath, resolveMarked } from "./posix/descriptor-paths.ts";
import {
  ACCESS_MODES,
  close,
  duplicateTo,
  keptUnless,
  Open,
  openAt,
  PROCESS_FOLDER,
  seekTo,
  setCloseOnExec,
  writeFully,
} from "./posix/descriptors.ts";
import { noteName } from "./posix/names.ts";
import { isMacOS, mayUseLinux } from "./system.ts";
import { C } from "./tables/files.ts";

// Only this folder may import libc.ts.
export { callsSoFar } from "./libc.ts";
export { hasDescriptorLinks as canReopenAnything } from "./linux/descriptor-links.ts";
export {
  ACCESS_MODES,
  checkOpenFor,
  close,
  closeWritten,
  duplicate,
  duplicateTo,
  fcntl,
  highestOpened,
  isBlocking,
  keptUnless,
  makeNonBlocking,
  noteOpened,
  O_CLOEXEC,
  Open,
  PROCESS_FOLDER,
  read,
  readAt,
  seekBy,
  seekTo,
  setBlocking,
  setCloseOnExec,
  statusFlags,
  write,
  writeFully,
} from "./posix/descriptors.ts";
export { claimUmask, processUmask, withUmask } from "./umask.ts";

const unlinkat = declareCall("int unlinkat(int folder, void *path, int flags)");
const fchdir = declareCall("int fchdir(int fd)");

/** For a program, /dev/fd/N is a link that opens the file anew, or else it gives the open file itself. */
export const DEV_FD_HAS_LINKS = !isMacOS;

/** The error for a descriptor whose file cannot be found in order to open it anew. */
export const NO_WAY_BACK = -Errno.ENOSYS;

function checkMayOpen(folder: number, path: string, flags: number): number {
  const access = flags & ACCESS_MODES;
  const writes = access !== Open.read || flags & (Open.create | Open.truncate);
  return (
    (writes ? checkAllowedAt("fs.write", folder, path) : 0) ||
    (access === Open.write ? 0 : checkAllowedAt("fs.read", folder, path))
  );
}

function openMarked(path: string, flags: number, mode: number): number {
  const { fd, below } = resolveMarked(path);
  if (fd < 0) return -Errno.ENOENT;
  const name = below === undefined ? nameOfDescriptor(fd) : ([fd, below] as const);
  return name ? open(name[0], name[1], flags, mode) : NO_WAY_BACK;
}

export function open(folder: number, path: string, flags: number, mode = 0o666): number {
  if (isMarked(path)) return openMarked(path, flags, mode);
  const refusal = isUnderPermissionModel ? checkMayOpen(folder, path, flags) : 0;
  const fd = refusal || openAt(folder, path, flags, mode);
  return mayUseLinux ? fd : noteName(fd, folder, path);
}

/** For a file that was opened through a folder which is not kept, and may have to be found again. */
export function notePath(fd: number, path: string): void {
  if (!mayUseLinux) noteName(fd, PROCESS_FOLDER, path);
}

/** Opens a folder to look up names in it, which takes no permission to read it. */
export function holdFolder(folder: number, path: string): number {
  return asOwnBusiness(() => {
    if (mayUseLinux) return open(folder, path, Open.folder | HANDLE_ONLY);
    const fd = open(folder, path, Open.folder | Open.read);
    // glibc lacks POSIX's flag for that.
    return fd === -Errno.EACCES && C.O_SEARCH ? open(folder, path, Open.folder | C.O_SEARCH) : fd;
  });
}

/** A path to the file behind a descriptor, which may be carried on with a slash. It is for `sys`, and not for programs. */
export function pathOfDescriptor(fd: number): string {
  return hasDescriptorLinks() ? linkTo(fd) : markedPath(fd);
}

/** The same file with an offset and flags of its own, or an error, which may be `NO_WAY_BACK`. */
export function reopen(fd: number, flags: number): number {
  return open(PROCESS_FOLDER, pathOfDescriptor(fd), flags);
}

/** Moves a file to a number that is in use, and closes what was there. */
export function replaceDescriptor(old: number, replacement: number): number {
  const isDone = mayUseLinux && duplicateClosingOnExec(replacement, old) >= 0;
  const error = isDone ? 0 : Math.min(duplicateTo(replacement, old), 0) || setCloseOnExec(old, true);
  close(replacement);
  return error;
}

/** Lets go of the file at 0, 1 or 2 but keeps the number taken, since Node may still write to it. */
export function retireStandardDescriptor(fd: number): void {
  const nothing = open(PROCESS_FOLDER, "/dev/null", Open.readWrite);
  if (nothing >= 0) replaceDescriptor(fd, nothing);
}

export function remove(folder: number, path: string): number {
  return checkAllowedAt("fs.write", folder, path) || unlinkat(folder, cString(path), 0);
}

/** `inFolder` ends in a slash. */
export function temporaryName(inFolder: string): string {
  return `${inFolder}.fdsh-${Math.random().toString(36).slice(2)}`;
}

/** A private file whose name is gone before anything is written to it. */
export function openUnlinked(folder: number, inFolder: string): number {
  const name = temporaryName(inFolder.replace(/\/?$/, "/"));
  const fd = open(folder, name, Open.readWrite | Open.create | Open.exclusive, 0o600);
  return fd < 0 ? fd : keptUnless(remove(folder, name), fd);
}

function openAnonymous(): number {
  let fd = mayUseLinux ? openInMemory() : -Errno.ENOSYS;
  if (fd >= 0) return fd;
  // What it holds may be secret, so a folder in memory comes first.
  for (const folder of ["/dev/shm", fromText(process.env.TMPDIR || "/tmp"), "/var/tmp", "/tmp"])
    if (fd < 0 && !isShortage(fd)) fd = asOwnBusiness(() => openUnlinked(PROCESS_FOLDER, folder));
  return fd;
}

/** A file with no name that holds these bytes, positioned at its start. */
export function memoryFile(bytes: Uint8Array): number {
  const fd = openAnonymous();
  return fd < 0 ? fd : keptUnless(writeFully(fd, bytes) || seekTo(fd, 0), fd);
}

export function moveProcessTo(folder: number): number {
  return folder === PROCESS_FOLDER ? 0 : fchdir(folder);
}
