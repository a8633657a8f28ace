import { passingString } from "./buffers.ts";
import { expectChild } from "./children.ts";
import { Errno } from "./errno.ts";
import { canSetFolder, fileActions, highestOf, planCopies } from "./file-actions.ts";
import { close, duplicateTo, moveProcessTo, PROCESS_FOLDER, setCloseOnExec, withUmask } from "./files.ts";
import { noteHolder } from "./holders.ts";
import { checked, cString, declare, exclusively } from "./libc.ts";
import { startLimited } from "./limited-start.ts";
import { cloneStarter } from "./linux/child-calls.ts";
import { clone3Starter, giveUpClone3 } from "./linux/clone3.ts";
import { spawnApart, spawnBriefly } from "./linux/spawn-apart.ts";
import { checkAllowed } from "./permission.ts";
import { whileInFolder } from "./posix/borrowed-folder.ts";
import { type Limits, processLimit, Resource, setLimit } from "./resources.ts";
import { Signal, signalSet } from "./signal-names.ts";
import { ignoreOnly, notYetIgnored, whileIgnoring } from "./signals.ts";
import { type Environment, packForExec } from "./string-list.ts";
import { C } from "./tables/processes.ts";

const posixSpawn = declare(
  "int posix_spawn(void *pid, void *path, void *actions, void *attr, uintptr_t argv, uintptr_t envp)",
);
const initAttributes = declare("int posix_spawnattr_init(void *attr)");
const setFlags = declare("int posix_spawnattr_setflags(void *attr, short flags)");
const setDefaultSignals = declare("int posix_spawnattr_setsigdefault(void *attr, void *signals)");
const setBlockedSignals = declare("int posix_spawnattr_setsigmask(void *attr, void *signals)");
const setGroup = declare("int posix_spawnattr_setpgroup(void *attr, int group)");
const execve = declare("int execve(void *path, uintptr_t argv, uintptr_t envp)");
const exitNow = declare<void>("void _exit(int status)");

const UNCHANGEABLE = [Signal.SIGKILL, Signal.SIGSTOP];
const USUAL_FLAGS = C.POSIX_SPAWN_SETSIGDEF | C.POSIX_SPAWN_SETSIGMASK | (C.POSIX_SPAWN_CLOEXEC_DEFAULT || 0);

/** Everything that a program inherits. */
export interface Launch {
  readonly path: string;
  readonly argv: readonly string[];
  readonly environment: Environment;
  /** For each number that the program sees, the descriptor of this process behind it. */
  readonly descriptors: ReadonlyMap<number, number>;
  readonly folder: number;
  readonly umask: number;
  readonly ignoredSignals: readonly number[];
  readonly limits: Limits;
  /** The process group to join, or 0 to lead a new one. */
  readonly group?: number;
  /** It gets a session of its own, and so a group of its own and no controlling terminal. */
  readonly leadsSession?: boolean;
  /** A signal that the program gets when this thread ends, where the system can do that. */
  readonly signalAtThreadEnd?: number;
}

/** For a program of fdsh's own, which takes nothing from a script. `streams` are its 0, 1 and 2. */
export function bareLaunch(path: string, argv: readonly string[], streams: readonly number[]): Launch {
  const [descriptors, environment] = [new Map(streams.entries()), { others: [] }];
  return {
    path,
    argv,
    environment,
    descriptors,
    folder: PROCESS_FOLDER,
    umask: 0o022,
    ignoredSignals: [],
    limits: new Map(),
  };
}

const attributesByKey = new Map<string, Buffer>();

/** Node ignores SIGPIPE and SIGXFSZ and may block others, and a program must inherit none of that. */
function attributesFor({ ignoredSignals, group, leadsSession }: Launch): Buffer {
  const placing = leadsSession ? C.POSIX_SPAWN_SETSID : group === undefined ? 0 : C.POSIX_SPAWN_SETPGROUP;
  const key = `${ignoredSignals.join()} ${placing}`;
  let attributes = attributesByKey.get(key);
  if (!attributes) {
    attributes = Buffer.allocUnsafeSlow(C["sizeof posix_spawnattr_t"]);
    initAttributes(attributes);
    const defaulted = signalSet((number) => !ignoredSignals.includes(number) && !UNCHANGEABLE.includes(number));
    setDefaultSignals(attributes, defaulted);
    setBlockedSignals(attributes, Buffer.alloc(C["sizeof sigset_t"]));
    setFlags(attributes, USUAL_FLAGS | placing);
    attributesByKey.set(key, attributes);
  }
  if (group !== undefined) setGroup(attributes, group);
  return attributes;
}

const startedPid = new Int32Array(1);

/** Starts a program and returns its pid. By then it runs, so a failure of `exec` is reported here. */
export function spawn(launch: Launch): number {
  let pid = checkAllowed("child") || spawnExactly(launch);
  if (pid === -Errno.EBADF) {
    // A descriptor from before the limit was lowered cannot be passed on, and must not stop every program.
    const { soft } = processLimit(Resource.openFiles);
    pid = spawnExactly({ ...launch, descriptors: new Map([...launch.descriptors].filter(([fd]) => fd < soft)) });
  }
  if (pid > 0) {
    expectChild(pid);
    noteHolder(pid, launch.descriptors);
  }
  return pid;
}

function spawnExactly(launch: Launch): number {
  const spares: number[] = [];
  try {
    const brief = launch.limits.size === 0 ? clone3Starter() : undefined;
    if (brief) {
      // It must not inherit what a worker has borrowed.
      const pid = exclusively(() => spawnBriefly(brief, launch, spares));
      if (pid !== -Errno.ENOSYS) return pid;
      giveUpClone3();
    }
    const ignored = notYetIgnored(launch.ignoredSignals);
    const lacksFolder = launch.folder !== PROCESS_FOLDER && !canSetFolder();
    const isBeyondSpawn = ignored.length > 0 || launch.limits.size > 0 || launch.signalAtThreadEnd || lacksFolder;
    const starter = isBeyondSpawn ? cloneStarter() : undefined;
    if (starter) return spawnApart(starter, launch, spares);
    const actions = fileActions(launch.descriptors, lacksFolder ? PROCESS_FOLDER : launch.folder, spares);
    if (typeof actions === "number") return actions;
    const attributes = attributesFor(launch);
    const { argv, envp } = packForExec(launch.argv, launch.environment);
    const startHere = (): number =>
      -posixSpawn(startedPid, passingString(launch.path), actions, attributes, argv, envp) || startedPid[0];
    const start = lacksFolder ? () => whileInFolder(launch.folder, startHere) : startHere;
    // With SIGCHLD ignored here, the kernel would throw away the status of any child that ends meanwhile.
    const borrowed = ignored.filter((number) => number !== Signal.SIGCHLD);
    return withUmask(launch.umask, () =>
      whileIgnoring(borrowed, () => startLimited(launch.limits, highestOf(launch.descriptors), start)),
    );
  } finally {
    for (const spare of spares) close(spare);
  }
}

/**
 * Becomes the program. It returns only with an error, and by then Node's own descriptors may be
 * overwritten: the caller can write to descriptor 2 and exit, and nothing else.
 */
export function replaceProcess(launch: Launch): number {
  const plan = checkAllowed("child") || planCopies(launch.descriptors, []);
  if (typeof plan === "number") return plan;
  const path = cString(launch.path);
  const { argv, envp } = packForExec(launch.argv, launch.environment);
  ignoreOnly(launch.ignoredSignals);
  let error = moveProcessTo(launch.folder);
  for (const [from, to] of plan) error ||= Math.min(from === to ? setCloseOnExec(to, false) : duplicateTo(from, to), 0);
  for (let fd = 0; fd <= 2; fd++) if (!launch.descriptors.has(fd)) setCloseOnExec(fd, true);
  return withUmask(launch.umask, () => {
    for (const [resource, limit] of launch.limits) error ||= setLimit(resource, limit);
    return error || checked(execve(path, argv, envp));
  });
}

/** Node's own exit would put back the terminal settings that it found, undoing a script's `stty`. */
export function exitProcess(status: number): never {
  exitNow(status);
  return process.exit(status);
}
