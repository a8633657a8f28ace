/** What the process was started with, as it was before Node decoded it and added to it. */

import { readFileSync } from "node:fs";
import { Open, PROCESS_FOLDER, pathOfDescriptor, statusFlags } from "./files.ts";
import { listFolder, readLink } from "./metadata.ts";
import { peekPipe } from "./peek.ts";
import { readProcessFile } from "./processes.ts";

function nulSeparated(path: string): string[] {
  return readFileSync(path, "latin1").split("\0").slice(0, -1);
}

/** The arguments after the program's own path, byte for byte. */
export function inheritedArguments(): string[] {
  const count = process.argv.length - 2;
  return count > 0 ? nulSeparated("/proc/self/cmdline").slice(-count) : [];
}

/** `NAME=value` entries, byte for byte. */
export function inheritedEnvironment(): string[] {
  return nulSeparated("/proc/self/environ");
}

const LIBUV_LOCK_TOKEN = 42;

/**
 * libuv makes pipes whose two ends it keeps: a non-blocking one for each loop, and a lock that holds
 * one known byte. A caller may pass both ends of a pipe too, as make does with its job slots.
 */
function isLibuvPipe(ends: readonly number[]): boolean {
  if (ends.length !== 2) return false;
  const [first, second] = ends.map(statusFlags);
  if (((first ^ second) & Open.write) === 0) return false;
  const content = new Uint8Array(2);
  const size = peekPipe(first & Open.write ? ends[1] : ends[0], content);
  return first & second & Open.nonBlocking ? size < 0 : size === 1 && content[0] === LIBUV_LOCK_TOKEN;
}

/**
 * The descriptors above 2 that the caller passed. Node marks the low ones close-on-exec like its own, so
 * they are told apart by what they are. Call this before anything else is opened.
 */
export function inheritedDescriptors(): number[] {
  const byTarget = new Map<string, number[]>();
  for (const { name } of listFolder(PROCESS_FOLDER, "/proc/self/fd") ?? []) {
    const fd = Number(name);
    const target = fd > 2 ? readLink(PROCESS_FOLDER, pathOfDescriptor(fd)) : undefined;
    if (target === undefined || /^anon_inode:\[(eventpoll|eventfd|io_uring)\]/.test(target)) continue;
    byTarget.set(target, [...(byTarget.get(target) ?? []), fd]);
  }
  return [...byTarget].flatMap(([target, fds]) => (target.startsWith("pipe:") && isLibuvPipe(fds) ? [] : fds));
}

/**
 * Node resets ignored signals before any script can look. SIGHUP is the one that matters, so it is
 * inferred: the caller's shell names `nohup` in `$_`, or the parent ignores the signal itself.
 */
export function wasHangupIgnored(): boolean {
  if (process.env._?.endsWith("/nohup")) return true;
  return /^SigIgn:\t\w*[13579bdf]$/m.test(readProcessFile(process.ppid, "status"));
}
