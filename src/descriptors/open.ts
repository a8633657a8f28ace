/** Opening a path without ever blocking the thread. */
import { ShellError } from "../base/errors.ts";
import { after, type Eventually, perform, type Steps, wait } from "../base/eventually.ts";
import { describeErrno, Errno, isDeadEnd } from "../sys/errno.ts";
import {
  ACCESS_MODES,
  canReopenAnything,
  checkOpenFor,
  close,
  DEV_FD_HAS_LINKS,
  holdFolder,
  keptUnless,
  NO_WAY_BACK,
  notePath,
  Open,
  open,
  PROCESS_FOLDER,
  setBlocking,
  withUmask,
} from "../sys/files.ts";
import { findPathOf } from "../sys/folder-path.ts";
import { type FileKind, kindOrError, linkOrError } from "../sys/metadata.ts";
import { readiness, WRITABLE } from "../sys/readiness.ts";
import { connectionError, lookUp, openSocket, portNumber, startConnecting, type Transport } from "../sys/sockets.ts";
import { namesOwnTerminal } from "../sys/terminal.ts";
import { seekApproval } from "./approval.ts";
import { openFifo } from "./fifo.ts";
import { FileLookahead } from "./file-lookahead.ts";
import { NULL_PATH, NullFile } from "./null-file.ts";
import { KernelFile, type OpenFile } from "./open-file.ts";
import { type OpenMode, slotNamedBy } from "./operations.ts";
import { kernelPath, type Place } from "./place.ts";
import { approvedDestination, splitPath } from "./real-path.ts";
import { untilReady, type Waiter } from "./waiting.ts";

const FLAGS: Readonly<Record<OpenMode, number>> = {
  read: Open.read,
  truncate: Open.write | Open.create | Open.truncate,
  clobber: Open.write | Open.create | Open.truncate,
  append: Open.write | Open.create | Open.append,
  "read-write": Open.readWrite | Open.create,
};

export class OpenFailure extends ShellError {
  constructor(
    path: string,
    readonly errno: number,
  ) {
    super(`${path}: ${describeErrno(errno)}`);
  }
}

/** Undefined where `open` can be left to make the file or to say why not. `path` is the name for a message. */
function kindAt(folder: number, path: string, target: string, followLinks: boolean): FileKind | undefined {
  const kind = kindOrError(folder, target, followLinks);
  if (typeof kind !== "number") return kind;
  if (isDeadEnd(kind)) return undefined;
  throw new OpenFailure(path, kind);
}

function linkAt(folder: number, path: string, target: string): string | undefined {
  const text = linkOrError(folder, target);
  if (typeof text === "number") throw new OpenFailure(path, text);
  return text;
}

/** What /dev/stdout and its like stand for. */
function fileNamedBy({ table, pid }: Place, path: string): OpenFile | undefined {
  const slot = slotNamedBy(path, pid);
  return slot?.rest === "" ? table.get(slot.fd) : undefined;
}

/** Where a descriptor's file is not opened anew, its path gives the open file itself, as it always does on macOS. */
function share(file: OpenFile, path: string, flags: number): OpenFile {
  if (checkOpenFor(file.inKernel().fd, flags & ACCESS_MODES) < 0) throw new OpenFailure(path, Errno.EACCES);
  return file.retain();
}

const LONGEST_LINK_CHAIN = 8;

/** A container's log file is often a link to /dev/stdout, which must mean the script's too. */
export function throughLinks({ folder, pid }: Place, path: string): string {
  let current = path;
  for (let steps = 0; steps < LONGEST_LINK_CHAIN; steps++) {
    if (slotNamedBy(current, pid)) return current;
    const next = linkAt(folder.fd, path, current);
    if (next === undefined) break;
    current = next.startsWith("/") ? next : current.slice(0, current.lastIndexOf("/") + 1) + next;
  }
  return path;
}

/** Most targets are plain files, which need no look beforehand. This fails for a link, or a FIFO that would wait. */
function openUnseen(place: Place, path: string, mode: OpenMode): KernelFile | undefined {
  const fd = create(place, path, FLAGS[mode] | Open.nonBlocking | Open.noLink | Open.noControllingTerminal);
  if (fd < 0) return undefined;
  const file = new KernelFile(fd);
  file.blocksOnceShared = true;
  return file;
}

const NETWORK_PATH = /^\/dev\/(tcp|udp)\/([^/]*)\/(.*)$/;

export function openPath(
  place: Place,
  path: string,
  mode: OpenMode,
  waiter: Waiter,
  noclobber = false,
): Eventually<OpenFile> {
  const network = path.startsWith("/dev/") ? NETWORK_PATH.exec(path) : null;
  if (network) return connect(place, network, waiter);
  return place.approver
    ? perform(openOnApproval(place, path, mode, waiter, noclobber))
    : openUnasked(place, path, mode, waiter, noclobber);
}

export const isNetworkPath = (path: string): boolean => NETWORK_PATH.test(path);

/** It holds the approved folder and follows no link from there, so that no program can slip another file in. */
function* openOnApproval(
  place: Place,
  path: string,
  mode: OpenMode,
  waiter: Waiter,
  noclobber: boolean,
): Steps<OpenFile> {
  const access = mode === "clobber" ? "truncate" : mode;
  const { path: real, slot, isLink } = yield* approvedDestination(place, path, access, waiter);
  if (real === undefined || slot !== undefined || isLink || real === NULL_PATH)
    return yield* wait(
      openUnasked(place, slot === undefined ? (real ?? path) : `/dev/fd/${slot}`, mode, waiter, noclobber, path),
    );
  const [above, name] = splitPath(real);
  const fd = holdFolder(PROCESS_FOLDER, above);
  if (fd < 0) throw new OpenFailure(path, fd);
  const folder = new KernelFile(fd, "folder");
  try {
    if (findPathOf(fd) !== above.replace(/(?<=.)\/$/, "")) throw new OpenFailure(path, Errno.ELOOP);
    const { table, umask, pid, line, lacksTerminal } = place;
    const there = { table, umask, pid, line, lacksTerminal, folder, approver: undefined, complain: () => {} };
    const file = yield* wait(openByKind(there, name || ".", mode, waiter, noclobber, path, Open.noLink));
    if (file instanceof KernelFile) notePath(file.fd, real);
    return file;
  } finally {
    folder.release();
  }
}

/** `shown` is the name for a message. */
export function openUnasked(
  place: Place,
  path: string,
  mode: OpenMode,
  waiter: Waiter,
  noclobber = false,
  shown = path,
): Eventually<OpenFile> {
  const discarding = path === NULL_PATH && mode !== "read" && mode !== "read-write" && NullFile.open(FLAGS[mode]);
  if (discarding) return discarding.secured();
  const isSpecial = path.startsWith("/dev/") || path.startsWith("/proc/");
  const held = isSpecial && mode !== "read" ? fileNamedBy(place, path) : undefined;
  if (held && !held.canBeReopened) return held.retain();
  const isPlainWrite = !isSpecial && (mode === "append" || (mode === "truncate" && !noclobber));
  return (isPlainWrite && openUnseen(place, path, mode)) || openByKind(place, path, mode, waiter, noclobber, shown);
}

function openByKind(
  place: Place,
  written: string,
  mode: OpenMode,
  waiter: Waiter,
  noclobber: boolean,
  path: string,
  moreFlags = 0,
): Eventually<OpenFile> {
  const folder = place.folder.fd;
  let target = kernelPath(place, written);
  let kind = kindAt(folder, path, target, false);
  if (kind === "link" && moreFlags & Open.noLink) throw new OpenFailure(path, Errno.ELOOP);
  const named = kind === "link" ? throughLinks(place, written) : written;
  if (kind === "link") {
    target = kernelPath(place, named);
    kind = kindAt(folder, path, target, true);
  }
  if (kind === "device" && place.lacksTerminal && namesOwnTerminal(folder, target))
    throw new OpenFailure(path, Errno.ENXIO);
  let flags = FLAGS[mode];
  if (noclobber && mode === "truncate") {
    if (kind === "file" || (!kind && kindAt(folder, path, target, false)))
      throw new ShellError(`${path}: cannot overwrite existing file`);
    flags = kind ? Open.write : flags | Open.exclusive;
  }
  flags |= moreFlags;
  const held = fileNamedBy(place, named);
  // A socket is what a Node parent gives as stdout.
  if (held && (kind === "socket" || !DEV_FD_HAS_LINKS || (kind === "pipe" && !canReopenAnything())))
    return share(held, path, flags);
  if (kind === "pipe") return after(openPipe(folder, path, target, flags, waiter), (pipe) => pipe.standingFor(held));
  const fd = kind ? open(folder, target, flags) : create(place, target, flags);
  if (held && fd === NO_WAY_BACK) return share(held, path, flags);
  if (fd < 0) throw new OpenFailure(path, fd);
  const file = new KernelFile(fd, kind ?? "file").standingFor(held);
  if (kind === "file" && mode === "read") file.fileLookahead = new FileLookahead(fd);
  return file;
}

function create({ folder, umask }: Place, path: string, flags: number): number {
  return withUmask(umask, () => open(folder.fd, path, flags));
}

function adoptPipe(path: string, opened: number): KernelFile {
  const fd = opened < 0 ? opened : keptUnless(setBlocking(opened, true), opened);
  if (fd < 0) throw new OpenFailure(path, fd);
  const file = new KernelFile(fd, "pipe");
  // Scripts often remove a FIFO as soon as it is open, and its name may be the only way to it.
  if (!canReopenAnything()) file.prepareToRead();
  return file;
}

function openPipe(folder: number, path: string, target: string, flags: number, waiter: Waiter): Eventually<OpenFile> {
  const isNameless = linkAt(folder, path, target)?.startsWith("pipe:");
  const attempt = (): number => open(folder, target, flags | Open.nonBlocking);
  // A pipe with no name opens at once, whoever is at its other end.
  return after(isNameless ? attempt() : openFifo(attempt, (flags & ACCESS_MODES) === Open.read, waiter), (fd) =>
    adoptPipe(path, fd),
  );
}

async function connect(
  place: Place,
  [path, transport, host, port]: RegExpExecArray,
  waiter: Waiter,
): Promise<OpenFile> {
  const protocol = transport as Transport;
  // Before the name is looked up, which would already tell it to others.
  const number = place.approver && portNumber(protocol, port);
  if (typeof number === "number")
    await seekApproval(place, { kind: "network", host, port: number, protocol }, path, waiter);
  const addresses = typeof number === "string" ? number : lookUp(protocol, host, port);
  if (typeof addresses === "string") {
    place.complain(addresses);
    throw new OpenFailure(path, Errno.EINVAL);
  }
  let error = 0;
  for (const address of addresses) {
    const fd = openSocket(address);
    error = fd < 0 ? fd : startConnecting(fd, address);
    try {
      if (error === -Errno.EINPROGRESS) {
        while (!readiness(fd, WRITABLE)) await untilReady(waiter, fd, WRITABLE);
        error = connectionError(fd);
      }
      error ||= setBlocking(fd, true);
    } finally {
      if (fd >= 0 && error < 0) close(fd);
    }
    if (error >= 0) return new KernelFile(fd, "socket");
  }
  throw new OpenFailure(path, error).causedBy(`connect: ${describeErrno(error)}`);
}
