import { Errno } from "./errno.ts";
import {
  close,
  duplicate,
  duplicateTo,
  highestOpened,
  moveProcessTo,
  PROCESS_FOLDER,
  setCloseOnExec,
  withUmask,
} from "./files.ts";
import { checked, cString, declare, koffi, libcHas } from "./libc.ts";
import { type Limits, processLimit, Resource, setLimit, startLimited } from "./resources.ts";
import { HIGHEST_SIGNAL, Signal, setDisposition, whileIgnoring } from "./signals.ts";

const posixSpawn = declare("int posix_spawn(void *pid, void *path, void *actions, void *attr, void *argv, void *envp)");
const initActions = declare("int posix_spawn_file_actions_init(void *actions)");
const destroyActions = declare("int posix_spawn_file_actions_destroy(void *actions)");
const addCopy = declare("int posix_spawn_file_actions_adddup2(void *actions, int from, int to)");
const addClose = declare("int posix_spawn_file_actions_addclose(void *actions, int fd)");
const addCloseFrom = declare("int posix_spawn_file_actions_addclosefrom_np(void *actions, int lowest)");
const addFolder = declare("int posix_spawn_file_actions_addfchdir_np(void *actions, int fd)");
const initAttributes = declare("int posix_spawnattr_init(void *attr)");
const setFlags = declare("int posix_spawnattr_setflags(void *attr, short flags)");
const setDefaultSignals = declare("int posix_spawnattr_setsigdefault(void *attr, void *signals)");
const setGroup = declare("int posix_spawnattr_setpgroup(void *attr, int group)");
const execve = declare("int execve(void *path, void *argv, void *envp)");
const exitNow = declare<void>("void _exit(int status)");

const [SET_GROUP, SET_DEFAULT_SIGNALS, SET_SIGNAL_MASK] = [2, 4, 8];

/** A `char *[]` and its strings in one block, whose address does not change. */
export type StringList = Buffer;

export function packStrings(strings: readonly string[]): StringList {
  const tableBytes = (strings.length + 1) * 8;
  const text = `${strings.join("\0")}\0`;
  const block = Buffer.allocUnsafe(tableBytes + text.length);
  block.write(text, tableBytes, "latin1");
  let address = Number(koffi.address(block)) + tableBytes;
  for (let index = 0; index < strings.length; index++) {
    block.writeUInt32LE(address % 2 ** 32, index * 8);
    block.writeUInt32LE(Math.floor(address / 2 ** 32), index * 8 + 4);
    address += strings[index].length + 1;
  }
  return block.fill(0, tableBytes - 8, tableBytes);
}

/** Everything that a program inherits. */
export interface Launch {
  readonly path: string;
  readonly argv: readonly string[];
  readonly environment: StringList;
  /** For each number that the program sees, the descriptor of this process behind it. */
  readonly descriptors: ReadonlyMap<number, number>;
  readonly folder: number;
  readonly umask: number;
  readonly ignoredSignals: readonly number[];
  readonly limits: Limits;
  /** The process group to join, or 0 to lead a new one. */
  readonly group?: number;
}

/**
 * Orders copies so that none overwrites a descriptor that a later one needs. A cycle is broken with
 * a spare copy, which the caller closes. Returns an error if there is no descriptor for one.
 */
function planCopies(descriptors: ReadonlyMap<number, number>, spares: number[]): [number, number][] | number {
  const pending = new Map(descriptors);
  const plan: [from: number, to: number][] = [];
  const isNeeded = (fd: number): boolean => {
    for (const [to, from] of pending) if (from === fd && to !== fd) return true;
    return false;
  };
  while (pending.size > 0) {
    const before = pending.size;
    for (const [to, from] of pending) {
      if (from !== to && isNeeded(to)) continue;
      plan.push([from, to]);
      pending.delete(to);
    }
    if (pending.size < before) continue;
    const [[to, from]] = pending;
    let spare = duplicate(from);
    while (spare >= 0 && descriptors.has(spare)) {
      spares.push(spare);
      spare = duplicate(from);
    }
    if (spare < 0) return spare;
    spares.push(spare);
    pending.set(to, spare);
  }
  return plan;
}

const attributesByKey = new Map<string, Buffer>();

/** Node ignores SIGPIPE and SIGXFSZ and may block others, and a program must inherit none of that. */
function attributesFor({ ignoredSignals, group }: Launch): Buffer {
  const key = `${group === undefined} ${ignoredSignals}`;
  let attributes = attributesByKey.get(key);
  if (!attributes) {
    attributes = Buffer.alloc(512);
    const defaults = Buffer.alloc(128).fill(0xff, 0, 8);
    for (const number of ignoredSignals) defaults[(number - 1) >> 3] &= ~(1 << ((number - 1) & 7));
    initAttributes(attributes);
    setDefaultSignals(attributes, defaults);
    setFlags(attributes, SET_DEFAULT_SIGNALS | SET_SIGNAL_MASK | (group === undefined ? 0 : SET_GROUP));
    attributesByKey.set(key, attributes);
  }
  if (group !== undefined) setGroup(attributes, group);
  return attributes;
}

const actions = Buffer.allocUnsafeSlow(256);
const startedPid = new Int32Array(1);

let canCloseRange: boolean | undefined;

const highestOf = (descriptors: ReadonlyMap<number, number>): number => Math.max(2, ...descriptors.keys());

/**
 * `posix_spawn` returns before `exec` has closed what is marked close-on-exec, so for a moment the child
 * would hold every pipe and lock of the shell. Where libc can, they are closed beforehand.
 */
function closeTheRest(descriptors: ReadonlyMap<number, number>): number {
  canCloseRange ??= libcHas("posix_spawn_file_actions_addclosefrom_np");
  const highest = canCloseRange ? highestOf(descriptors) : 2;
  let error = 0;
  // A slot such as 63 or 200 leaves a wide gap, most of which has never been open.
  for (let fd = 0; fd <= Math.min(highest, highestOpened()); fd++)
    if (!descriptors.has(fd)) error ||= addClose(actions, fd);
  // This fails only for a number past the limit, where nothing is open.
  if (canCloseRange) addCloseFrom(actions, highest + 1);
  return error;
}

/** Starts a program and returns its pid. By then it runs, so a failure of `exec` is reported here. */
export function spawn(launch: Launch): number {
  const pid = spawnExactly(launch);
  if (pid !== -Errno.EBADF) return pid;
  // A descriptor from before the limit was lowered cannot be passed on, and must not stop every program.
  const { soft } = processLimit(Resource.openFiles);
  return spawnExactly({ ...launch, descriptors: new Map([...launch.descriptors].filter(([fd]) => fd < soft)) });
}

function spawnExactly(launch: Launch): number {
  const spares: number[] = [];
  initActions(actions);
  try {
    const plan = planCopies(launch.descriptors, spares);
    if (typeof plan === "number") return plan;
    let error = launch.folder === PROCESS_FOLDER ? 0 : addFolder(actions, launch.folder);
    // A copy onto itself clears close-on-exec.
    for (const [from, to] of plan) error ||= addCopy(actions, from, to);
    error ||= closeTheRest(launch.descriptors);
    if (error) return -error;
    const [path, argv, attributes] = [cString(launch.path), packStrings(launch.argv), attributesFor(launch)];
    const start = (): number =>
      -posixSpawn(startedPid, path, actions, attributes, argv, launch.environment) || startedPid[0];
    // With SIGCHLD ignored here, the kernel would throw away the status of any child that ends meanwhile.
    const ignored = launch.ignoredSignals.filter((number) => number !== Signal.SIGCHLD);
    return withUmask(launch.umask, () =>
      whileIgnoring(ignored, () => startLimited(launch.limits, highestOf(launch.descriptors), start)),
    );
  } finally {
    destroyActions(actions);
    for (const spare of spares) close(spare);
  }
}

/**
 * Becomes the program. It returns only with an error, and by then Node's own descriptors may be
 * overwritten: the caller can write to descriptor 2 and exit, and nothing else.
 */
export function replaceProcess(launch: Launch): number {
  const plan = planCopies(launch.descriptors, []);
  if (typeof plan === "number") return plan;
  const [path, argv] = [cString(launch.path), packStrings(launch.argv)];
  // Handlers are reset by exec itself, so only what is ignored needs to be set.
  for (let number = 1; number <= HIGHEST_SIGNAL; number++) {
    if (launch.ignoredSignals.includes(number)) setDisposition(number, "ignore");
    else if (number === Signal.SIGPIPE || number === Signal.SIGXFSZ) setDisposition(number, "default");
  }
  moveProcessTo(launch.folder);
  for (const [from, to] of plan) {
    if (from === to) setCloseOnExec(to, false);
    else duplicateTo(from, to);
  }
  for (let fd = 0; fd <= 2; fd++) if (!launch.descriptors.has(fd)) setCloseOnExec(fd, true);
  return withUmask(launch.umask, () => {
    for (const [resource, limit] of launch.limits) setLimit(0, resource, limit);
    return checked(execve(path, argv, launch.environment));
  });
}

/** Node's own exit would put back the terminal settings that it found, undoing a script's `stty`. */
export function exitProcess(status: number): never {
  exitNow(status);
  return process.exit(status);
}
