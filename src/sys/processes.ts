/** What the system says of other processes. */
import { readFileSync } from "node:fs";
import { PROCESS_FOLDER } from "./files.ts";
import { listFolder } from "./metadata.ts";

export interface ProcessEntry {
  readonly pid: number;
  readonly parent: number;
  /** Tells a process from a later one with the same pid. */
  readonly identity: string;
}

/** "" for a process that has gone, or that belongs to another user. */
export function readProcessFile(pid: number, name: string): string {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "latin1");
  } catch {
    return "";
  }
}

/** Every process but those that have ended and wait to be collected. */
export function runningProcesses(): ProcessEntry[] {
  const pids = (listFolder(PROCESS_FOLDER, "/proc") ?? []).map(({ name }) => Number(name)).filter((pid) => pid > 0);
  return pids.flatMap((pid) => {
    const stat = readProcessFile(pid, "stat");
    // The fields are counted from the end of the name, which may hold any character.
    const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return stat === "" || fields[0] === "Z"
      ? []
      : [{ pid, parent: Number(fields[1]), identity: `${pid} ${fields[19]}` }];
  });
}

export function wasStartedWith(pid: number, environmentEntry: string): boolean {
  return `\0${readProcessFile(pid, "environ")}`.includes(`\0${environmentEntry}\0`);
}
