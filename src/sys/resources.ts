import { checked, declare, exclusively } from "./libc.ts";

const prlimit = declare("int prlimit(int pid, int resource, void *next, void *before)");
const getrusage = declare("int getrusage(int who, void *into)");

export const Resource = {
  cpu: 0,
  fileSize: 1,
  data: 2,
  stack: 3,
  core: 4,
  resident: 5,
  processes: 6,
  openFiles: 7,
  lockedMemory: 8,
  addressSpace: 9,
  locks: 10,
  pendingSignals: 11,
  messageQueues: 12,
  nice: 13,
  realtimePriority: 14,
  realtimeCpu: 15,
} as const;

export const UNLIMITED = 2n ** 64n - 1n;

export interface Limit {
  readonly soft: bigint;
  readonly hard: bigint;
}

/** The limits that a shell has changed, by resource. */
export type Limits = ReadonlyMap<number, Limit>;

export function processLimit(resource: number): Limit {
  const pair = new BigUint64Array(2);
  prlimit(0, resource, null, pair);
  return { soft: pair[0], hard: pair[1] };
}

/** `pid` 0 is this process. */
export function setLimit(pid: number, resource: number, { soft, hard }: Limit): number {
  return checked(prlimit(pid, resource, BigUint64Array.of(soft, hard), null));
}

export function underSoftLimit(resource: number, soft: bigint, call: () => number): number {
  return exclusively(() => {
    const own = processLimit(resource);
    setLimit(0, resource, { soft, hard: own.hard });
    try {
      return call();
    } finally {
      setLimit(0, resource, own);
    }
  });
}

/** Node has used more of these than a small program needs, and would die of a low limit at once. */
const UNSAFE_TO_BORROW: readonly number[] = [Resource.cpu, Resource.data, Resource.addressSpace];

/**
 * Starts a program under limits, for which `posix_spawn` has no setting. It inherits the soft ones,
 * which this process takes on for a moment, and gets the rest as soon as it exists.
 */
export function startLimited(limits: Limits, highestDescriptor: number, start: () => number): number {
  if (limits.size === 0) return start();
  const inheritable = [...limits].filter(
    ([resource, { soft }]) =>
      !UNSAFE_TO_BORROW.includes(resource) && (resource !== Resource.openFiles || soft > highestDescriptor),
  );
  const pid = inheritable.reduce(
    (inner, [resource, { soft }]) =>
      () =>
        underSoftLimit(resource, soft, inner),
    start,
  )();
  if (pid > 0) for (const [resource, limit] of limits) setLimit(pid, resource, limit);
  return pid;
}

export interface CpuSeconds {
  readonly user: number;
  readonly system: number;
}

export function cpuSeconds(who: "self" | "children"): CpuSeconds {
  const usage = new BigInt64Array(18);
  getrusage(who === "self" ? 0 : -1, usage);
  return { user: Number(usage[0]) + Number(usage[1]) / 1e6, system: Number(usage[2]) + Number(usage[3]) / 1e6 };
}
