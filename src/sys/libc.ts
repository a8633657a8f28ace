import { constants } from "node:os";
import { unlessItFails } from "../base/attempt.ts";
import { koffi } from "./koffi.ts";
import { partsOf } from "./prototype.ts";
import { SYMBOLS } from "./tables/symbols.ts";

export { koffi };

/** The symbols already in this process, so that glibc and musl both work. */
const library = koffi.load(null);

// biome-ignore lint/suspicious/noExplicitAny: the FFI edge, where the C prototype is the type
type Foreign<Result> = (...args: any[]) => Result;

/** The symbols that this system's headers bind names to, where they are not the names themselves. */
const renamed: Readonly<Record<string, string>> | undefined = SYMBOLS[`${process.platform} ${process.arch}`];

const symbolNamed = (name: string): unknown => library.symbol(renamed?.[name] ?? name);

type Bound<Result> = Foreign<Result> & { readonly async: Foreign<void> };

function bindTo<Result>(prototype: string): Bound<Result> {
  if (!renamed) return library.func(prototype);
  // koffi reads no `$` in a prototype, so it is given the parts.
  const { name, result, parameters } = partsOf(prototype);
  return library.func(renamed[name] ?? name, result, parameters);
}

let bindings: (() => void)[] | undefined = [];

/** koffi aborts the whole process if a worker is terminated while it binds a function, so a worker gets that done first. */
export function bindEverything(): void {
  for (const bind of bindings ?? []) bind();
  bindings = undefined;
}

function planBinding(bind: () => void): void {
  if (bindings) bindings.push(bind);
  else bind();
}

let calls = 0;

/** While this stays the same, the shell has neither changed nor learnt anything outside itself. */
export function callsSoFar(): number {
  return calls;
}

/** Declares a libc function. It is bound at its first call, so unused ones cost no start-up time. */
export function declare<Result = number>(prototype: string): Foreign<Result> {
  let bound: Foreign<Result> | undefined;
  // That this libc lacks it matters only if it is called.
  planBinding(() => (bound ??= unlessItFails(() => bindTo<Result>(prototype))));
  return (...args) => {
    bound ??= bindTo<Result>(prototype);
    calls++;
    return bound(...args);
  };
}

/** A function that is no symbol of a library. Not for a worker: see `bindEverything`. */
export function functionAt(address: number, result: string, parameters: string[]): Foreign<number> {
  const bound: Foreign<number> = koffi.decode(BigInt(address), koffi.proto(result, parameters));
  return (...args) => {
    calls++;
    return bound(...args);
  };
}

export const POINTER_BYTES = 8;

/** Turns libc's "-1, and see errno" into a negative error number. */
export function checked(result: number): number {
  return result < 0 ? -koffi.errno() : result;
}

const { EINTR, EIO, ENOSYS } = constants.errno;
/** A file system or a filter that interrupts every try must not hold the thread for ever. */
const MOST_TRIES = 1000;

/**
 * Declares a function that fails with -1 and `errno`. It gives the error number negated, which is ENOSYS if
 * this libc lacks the function, and is made again when a signal interrupts it.
 */
export function declareCall(prototype: string): Foreign<number> {
  let bound: Foreign<number> | null | undefined;
  const bind = (): Foreign<number> | null => (bound = unlessItFails(() => bindTo<number>(prototype)) ?? null);
  planBinding(bind);
  return (...args) => {
    const call = bound === undefined ? bind() : bound;
    if (!call) return -ENOSYS;
    calls++;
    for (let tries = 1; ; tries++) {
      const result = call(...args);
      if (result >= 0) return result;
      const error = koffi.errno();
      if (error !== EINTR || tries === MOST_TRIES) return -error;
    }
  };
}

type InBackground = (args: readonly unknown[], done: (result: number) => void) => void;

/**
 * Declares a function of POSIX that may block, to be called on one of the runtime's spare threads. `done` is given the
 * result, or the error number negated. The memory that the arguments point to must last until then.
 */
export function declareInBackground(prototype: string): InBackground {
  let bound: Bound<number> | undefined;
  const bind = (): Bound<number> => (bound ??= bindTo<number>(prototype));
  planBinding(bind);
  return (args, done) =>
    bind().async(...args, (error: unknown, result: number) => done(error ? -EIO : checked(result)));
}

/** A shell string (one character for each byte) as a C string. */
export function cString(bytes: string): Buffer {
  return Buffer.from(`${bytes}\0`, "latin1");
}

const strlen = declare("size_t strlen(void *text)");
export const memcpy = declare("void *memcpy(void *to, void *from, size_t count)");

export function pointerAt(address: bigint): bigint {
  const pointer = new BigUint64Array(1);
  memcpy(pointer, address, POINTER_BYTES);
  return pointer[0];
}

/** The C string at an address, or so many bytes, as a shell string. */
export function stringAt(address: bigint, length = strlen(address)): string {
  const bytes = Buffer.allocUnsafe(length);
  memcpy(bytes, address, bytes.length);
  return bytes.toString("latin1");
}

const tryLock = declare("int ftrylockfile(void *stream)");
const sleep = declare("int usleep(uint microseconds)");
const unlock = declare<void>("void funlockfile(void *stream)");
let lockedStream: bigint | undefined;

const [RETRY_MICROSECONDS, LONGEST_HOLD_MICROSECONDS] = [200, 2_000_000];
let isAbandoned = false;

/** A worker that is terminated runs no `finally`, and so may hold the lock for ever. Then there is none. */
function lock(): boolean {
  for (let tries = 0; tryLock(lockedStream) !== 0; sleep(RETRY_MICROSECONDS)) {
    isAbandoned ||= ++tries * RETRY_MICROSECONDS > LONGEST_HOLD_MICROSECONDS;
    if (isAbandoned) return false;
  }
  isAbandoned = false;
  return true;
}

/**
 * Keeps worker threads apart while one of them borrows a setting of the whole process. The lock is that
 * of C's `stdin`, which Node does not use and every thread can find.
 */
export function exclusively<T>(call: () => T): T {
  lockedStream ??= koffi.decode(symbolNamed("stdin"), "void *");
  const isLocked = lock();
  try {
    return call();
  } finally {
    if (isLocked) unlock(lockedStream);
  }
}

const addressOfEnviron = declare<bigint>("void *_NSGetEnviron(void)");

export function addressOfSymbol(name: string): bigint {
  // On macOS only a program may use this variable by its name, and a library has to ask.
  if (name === "environ" && process.platform === "darwin") return addressOfEnviron();
  return koffi.address(symbolNamed(name));
}

/** For a function that only some versions of libc have. */
export function libcHas(name: string): boolean {
  return Boolean(unlessItFails(() => symbolNamed(name)));
}
