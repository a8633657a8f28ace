/**
 * Makes a child that has none of this process's signal handlers. `posix_spawn` takes them away one by one and maps
 * a stack each time, which is a seventh of the time that a small program takes. libc offers no `clone3`.
 */
import { fixedBuffer, pointerTo } from "../buffers.ts";
import { PROCESS_FOLDER } from "../files.ts";
import { functionAt, libcHas } from "../libc.ts";
import { kindOrError } from "../metadata.ts";
import { Signal } from "../signal-names.ts";
import { mayUseLinux } from "../system.ts";
import { C } from "../tables/processes.ts";
import { isMainThread } from "../threads.ts";
import { ChildCalls, type ChildStarter, loopAddress, STACK_BYTES, tryOut } from "./child-calls.ts";
import { loadCode, type MachineCode, PAGE_BYTES } from "./machine-code.ts";

/** It is given the two arguments of `clone3`, then a list of calls, and the loop that is to run it in the child. */
export const CLONE3: MachineCode = {
  x64: [
    ["f30f1efa", "endbr64"],
    ["4989c8", "mov %rcx, %r8"],
    ["b8b3010000", "mov $435, %eax # clone3"],
    ["0f05", "syscall"],
    ["85c0", "test %eax, %eax"],
    ["7401", "jz child"],
    ["c3", "ret"],
    ["4889d7", "child: mov %rdx, %rdi"],
    ["41ffd0", "call *%r8"],
    ["b83c000000", "mov $60, %eax # exit"],
    ["0f05", "syscall"],
  ],
  arm64: [
    ["683680d2", "mov x8, #435 // clone3"],
    ["010000d4", "svc #0"],
    ["40000034", "cbz w0, child"],
    ["c0035fd6", "ret"],
    ["e00302aa", "child: mov x0, x2"],
    ["60003fd6", "blr x3"],
    ["a80b80d2", "mov x8, #93 // exit"],
    ["010000d4", "svc #0"],
  ],
};

const CLONE_CLEAR_SIGHAND = 2 ** 32;
export const LAST_DESCRIPTOR = 2 ** 32 - 1;

const mayHavePreloads = (): boolean =>
  Boolean(process.env.LD_PRELOAD) || kindOrError(PROCESS_FOLDER, "/etc/ld.so.preload") === "file";

function load(): ChildStarter | undefined {
  // A preloaded library may count on seeing `posix_spawn`. A worker may not bind a function late.
  if (mayHavePreloads() || !isMainThread() || !libcHas("close_range")) return undefined;
  const loop = loopAddress();
  const code = loop && loadCode(CLONE3, 0);
  if (!code) return undefined;
  const call = functionAt(code, "int", ["void *", "size_t", "intptr_t", "intptr_t"]);
  // `struct clone_args` as it first was: flags, pidfd, child_tid, parent_tid, exit_signal, stack, stack_size, tls.
  const flags = C.CLONE_VM + C.CLONE_VFORK + CLONE_CLEAR_SIGHAND;
  const fields = [flags, 0, 0, 0, Signal.SIGCHLD, loop + PAGE_BYTES, STACK_BYTES, 0];
  const settings = fixedBuffer(fields.length * BigUint64Array.BYTES_PER_ELEMENT);
  new BigUint64Array(settings.buffer).set(fields.map(BigInt));
  return (list) => call(pointerTo(settings), settings.length, list, loop);
}

let start: ChildStarter | null | undefined;
let works: boolean | undefined;

/** Where there is one, `close_range` works too. Both are in Linux since 5.9, and Docker's filter refuses `clone3`. */
export function clone3Starter(): ChildStarter | undefined {
  if (start === undefined) start = (mayUseLinux && load()) || null;
  if (start && works === undefined) {
    const trial = new ChildCalls();
    trial.must("close_range", LAST_DESCRIPTOR, LAST_DESCRIPTOR, 0);
    works = tryOut(start, trial);
  }
  return (works && start) || undefined;
}

/** For when a filter has come into force since the trial. */
export function giveUpClone3(): void {
  works = false;
}
