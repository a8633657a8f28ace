/** A new fdsh that goes on from the state of a subshell. */
import { toText } from "../base/bytes.ts";
import { ShellError } from "../base/errors.ts";
import { openPipe } from "../descriptors/pipe.ts";
import type { Signs } from "../shell/script-signs.ts";
import type { Shell } from "../shell/shell.ts";
import { ignoredSignals } from "../shell/signals.ts";
import { type Snapshot, takeSnapshot } from "../shell/snapshot.ts";
import type { Command } from "../syntax/tree.ts";
import { fixedBuffer } from "../sys/buffers.ts";
import { describeErrno } from "../sys/errno.ts";
import { close, memoryFile, read } from "../sys/files.ts";
import { READABLE, whenReady } from "../sys/readiness.ts";
import { spawn } from "../sys/spawn.ts";
import { startsApart } from "./apart.ts";
import { descriptorsFor, forkFailure } from "./launch.ts";
import { commandForFdsh, environmentForNode } from "./nested.ts";

/** How a new fdsh is told to go on from a snapshot. It is no part of the interface. */
export const RESUME_FLAG = "--resume-snapshot";

export interface Order {
  readonly command: Command;
  readonly state: Snapshot;
  readonly signs: Signs | undefined;
  /** The descriptors that make up the table. */
  readonly slots: readonly number[];
  /** The descriptor to close once signals are taken over. */
  readonly readySlot: number;
}

/** Starts another fdsh to serve this shell. The script's variables and limits are for its programs, and could upset Node. */
export function spawnHelper(shell: Shell, args: readonly string[], descriptors: ReadonlyMap<number, number>): number {
  const argv = commandForFdsh(shell, args);
  return spawn({
    path: argv[0],
    argv,
    environment: { others: [...environmentForNode(), ...shell.facts.foreignEnvironment] },
    descriptors,
    folder: shell.folder.fd,
    umask: shell.umask,
    ignoredSignals: ignoredSignals(shell),
    limits: new Map(),
    group: shell.role.group,
    leadsSession: startsApart(shell),
  });
}

/** Starts another fdsh that runs the command in this shell's state. Returns its pid. */
export function spawnCopy(shell: Shell, command: Command): number {
  const descriptors = descriptorsFor(shell);
  for (const [fd, file] of shell.table.entries())
    if (shell.slots.attached.includes(fd)) descriptors.set(fd, file.inKernel().fd);
  const stateSlot = shell.table.firstFree(3, 1);
  const readySlot = shell.table.firstFree(stateSlot + 1, 1);
  const ready = openPipe();
  const signs = shell.runtime.signs.read();
  const order: Order = { command, state: takeSnapshot(shell), signs, slots: [...descriptors.keys()], readySlot };
  const state = memoryFile(Buffer.from(JSON.stringify(order)));
  descriptors.set(stateSlot, state).set(readySlot, ready.writer.fd);
  // The last argument only makes room for the command line that the copy will show.
  const args = [RESUME_FLAG, String(stateSlot), shell.facts.commandLine.join(" ")];
  const pid = state < 0 ? state : spawnHelper(shell, args, descriptors);
  if (state >= 0) close(state);
  ready.writer.release();
  const startup = new Promise<void>((resolve) => whenReady(ready.reader.fd, READABLE, resolve)).then(() => {
    ready.reader.release();
    shell.runtime.startups.delete(startup);
  });
  shell.runtime.startups.add(startup);
  if (pid < 0) throw forkFailure(pid);
  return pid;
}

let piece: Buffer | undefined;

/** Reads what another fdsh has sent, and closes it. Not by `node:fs`, which in Deno knows only the descriptors that it has opened. */
export function takeSent(fd: number): string {
  piece ??= fixedBuffer(65536);
  let text = "";
  let count = read(fd, piece);
  for (; count > 0; count = read(fd, piece)) text += piece.toString("latin1", 0, count);
  close(fd);
  if (count < 0) throw new ShellError(`cannot read a job's state: ${describeErrno(count)}`, "shell", 2);
  return toText(text);
}
