import type { Eventually } from "../../base/eventually.ts";
import type { Command } from "../../syntax/tree.ts";
import type { Ending } from "../../sys/children.ts";

/** How many ended processes `wait` can still give the status of. */
const REMEMBERED = 32768;

/** A program, or a subshell that runs beside its parent. */
export class Process {
  ending: Ending | undefined;
  readonly ended: Promise<Ending>;

  constructor(
    readonly pid: number,
    ending: Eventually<Ending>,
  ) {
    if (!(ending instanceof Promise)) this.ending = ending;
    this.ended = Promise.resolve(ending).then((settled) => {
      this.ending = settled;
      return settled;
    });
  }
}

export class Job {
  readonly ended: Promise<unknown>;
  /** Its own process group, under `set -m`. */
  group: number | undefined;
  /** Called when the job is taken off the list. */
  onRemoved: (() => void) | undefined;

  constructor(
    readonly id: number,
    readonly processes: readonly Process[],
    readonly command: Command,
    private readonly pipefail: boolean,
  ) {
    this.ended = Promise.all(processes.map(({ ended }) => ended));
  }

  get last(): Process {
    return this.processes[this.processes.length - 1];
  }

  /** Undefined while it runs. */
  get status(): number | undefined {
    const statuses: number[] = [];
    for (const { ending } of this.processes) {
      if (!ending) return undefined;
      statuses.push(ending.status);
    }
    return statusOfStages(statuses, this.pipefail);
  }
}

export class Jobs {
  /** Oldest first. A job stays until `wait` or `jobs` has told of its end. */
  readonly list: Job[] = [];
  /** Everything that `wait` knows by pid, in a job or not. */
  private readonly known = new Map<number, Process | Job>();

  add(processes: readonly Process[], command: Command, pipefail: boolean): Job {
    const job = new Job((this.list.at(-1)?.id ?? 0) + 1, processes, command, pipefail);
    if (this.list.push(job) > REMEMBERED && this.list[0].status !== undefined) this.list.shift();
    for (const process of processes) this.remember(process, job);
    return job;
  }

  remember(process: Process, job?: Job): void {
    this.known.set(process.pid, job ?? process);
    if (this.known.size <= REMEMBERED) return;
    const [oldest] = this.known.keys();
    this.known.delete(oldest);
  }

  withPid(pid: number): Process | Job | undefined {
    return this.known.get(pid);
  }

  remove(job: Job): void {
    const index = this.list.indexOf(job);
    if (index < 0) return;
    this.list.splice(index, 1);
    job.onRemoved?.();
  }

  forget(job?: Job): void {
    if (job) for (const { pid } of job.processes) this.known.delete(pid);
    else this.known.clear();
  }
}

export function statusOfStages(statuses: readonly number[], pipefail: boolean): number {
  return (pipefail ? statuses.findLast((status) => status !== 0) : statuses[statuses.length - 1]) ?? 0;
}
