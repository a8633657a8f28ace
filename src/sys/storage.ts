/** Calls that change files and folders. Each returns 0 or an error. */
import { Errno } from "./errno.ts";
import { Open, open, PROCESS_FOLDER, pathOfDescriptor } from "./files.ts";
import { checked, cString, declare } from "./libc.ts";

const mkdirat = declare("int mkdirat(int folder, void *path, uint mode)");
const renameat = declare("int renameat(int folder, void *from, int toFolder, void *to)");
const unlinkat = declare("int unlinkat(int folder, void *path, int flags)");
const linkat = declare("int linkat(int folder, void *from, int toFolder, void *to, int flags)");
const ftruncate = declare("int ftruncate(int fd, int64_t length)");
const fsync = declare("int fsync(int fd)");
const fchmod = declare("int fchmod(int fd, uint mode)");
const fchown = declare("int fchown(int fd, uint owner, uint group)");
const flock = declare("int flock(int fd, int operation)");

const O_TMPFILE = 0o20000000 | Open.folder;
const AT_SYMLINK_FOLLOW = 0x400;
const [LOCK_EX, LOCK_NB, LOCK_UN] = [2, 4, 8];

export const makeFolder = (folder: number, path: string): number => checked(mkdirat(folder, cString(path), 0o777));

export const rename = (folder: number, from: string, to: string): number =>
  checked(renameat(folder, cString(from), folder, cString(to)));

export const remove = (folder: number, path: string): number => checked(unlinkat(folder, cString(path), 0));

export const truncate = (fd: number): number => checked(ftruncate(fd, 0));

export const flush = (fd: number): number => checked(fsync(fd));

export const setPermissions = (fd: number, permissions: number): number => checked(fchmod(fd, permissions));

export const setOwner = (fd: number, owner: number, group: number): number => checked(fchown(fd, owner, group));

/** EAGAIN means that someone else has it. */
export const tryLock = (fd: number): number => checked(flock(fd, LOCK_EX | LOCK_NB));

export const unlock = (fd: number): number => checked(flock(fd, LOCK_UN));

/** A file with no name, which vanishes with its process. Gives EOPNOTSUPP where a file system has no such thing. */
export function openNameless(folder: number, inFolder: string, permissions: number): number {
  const fd = open(folder, inFolder, Open.readWrite | O_TMPFILE, permissions);
  return fd === -Errno.EISDIR ? -Errno.EOPNOTSUPP : fd;
}

export function giveName(fd: number, folder: number, path: string): number {
  return checked(linkat(PROCESS_FOLDER, cString(pathOfDescriptor(fd)), folder, cString(path), AT_SYMLINK_FOLLOW));
}
