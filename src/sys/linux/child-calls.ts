/**
 * Makes a list of libc calls in a new child, of which the last is `execve`. `posix_spawn` has no way to ignore
 * a signal or set a limit there, and no JavaScript can run in a child that shares this process's memory. So the
 * child runs a loop of a dozen instructions, which knows nothing but the layout of the list.
 */
import { reap } from "../children.ts";
import { Errno } from "../errno.ts";
import { addressOfSymbol, checked, declare, koffi, libcHas } from "../libc.ts";
import { Signal } from "../signal-names.ts";
import { withAllBlocked } from "../signals.ts";
import { mayUseLinux } from "../system.ts";
import { C } from "../tables/processes.ts";
import { loadCode, type MachineCode, PAGE_BYTES } from "./machine-code.ts";

const clone = declare("int clone(intptr_t run, intptr_t stack, int flags, intptr_t argument, ...)");

/** In 32-bit words: a function, three arguments, the result that ends the list, and a mark for the call that gave it. */
const [ENTRY_WORDS, FIRST_ARGUMENT, ENDING_RESULT, MARK] = [12, 2, 8, 10];

export const CALL_LOOP: MachineCode = {
  x64: [
    ["f30f1efa", "endbr64"],
    ["53", "push %rbx"],
    ["488d5fd0", "lea -48(%rdi), %rbx"],
    ["4883c330", "next: add $48, %rbx"],
    ["488b7b08", "mov 8(%rbx), %rdi"],
    ["488b7310", "mov 16(%rbx), %rsi"],
    ["488b5318", "mov 24(%rbx), %rdx"],
    ["31c0", "xor %eax, %eax"],
    ["ff13", "call *(%rbx)"],
    ["3b4320", "cmp 32(%rbx), %eax"],
    ["75e7", "jne next"],
    ["c7432801000000", "movl $1, 40(%rbx)"],
    ["5b", "pop %rbx"],
    ["c3", "ret"],
  ],
  arm64: [
    ["f37bbfa9", "stp x19, x30, [sp, #-16]!"],
    ["13c000d1", "sub x19, x0, #48"],
    ["73c20091", "next: add x19, x19, #48"],
    ["700240a9", "ldp x16, x0, [x19]"],
    ["610a41a9", "ldp x1, x2, [x19, #16]"],
    ["00023fd6", "blr x16"],
    ["612240b9", "ldr w1, [x19, #32]"],
    ["1f00016b", "cmp w0, w1"],
    ["41ffff54", "b.ne next"],
    ["21008052", "mov w1, #1"],
    ["612a00b9", "str w1, [x19, #40]"],
    ["f37bc1a8", "ldp x19, x30, [sp], #16"],
    ["c0035fd6", "ret"],
  ],
};

/** No function that is used gives this. */
const NO_RESULT = -2;

const addresses = new Map<string, number>();

function addressOf(name: string): number {
  if (!addresses.has(name)) addresses.set(name, Number(addressOfSymbol(name)));
  return addresses.get(name) ?? 0;
}

type Argument = number | ArrayBufferView;

/** Makes a child that shares this process's memory and runs the list at that address. Gives its pid, or an error. */
export type ChildStarter = (list: number) => number;

const addressIn = (memory: ArrayBufferView): number => Number(koffi.address(memory));

export class ChildCalls {
  private readonly words: number[] = [];
  /** The collector cannot see the addresses in `words`. */
  private readonly held: ArrayBufferView[] = [];
  private list: { readonly words: Int32Array; readonly address: number } | undefined;

  /** If it gives -1, the rest is not done. */
  must(name: string, ...args: Argument[]): void {
    this.add(name, args, -1);
  }

  may(name: string, ...args: Argument[]): void {
    this.add(name, args, NO_RESULT);
  }

  private add(name: string, args: readonly Argument[], endingResult: number): void {
    const entry = this.words.length;
    for (const value of [addressOf(name), ...args]) {
      if (typeof value !== "number") this.held.push(value);
      const number = typeof value === "number" ? value : addressIn(value);
      this.words.push(number % 2 ** 32, Math.floor(number / 2 ** 32));
    }
    while (this.words.length < entry + ENTRY_WORDS) this.words.push(0);
    this.words[entry + ENDING_RESULT] = endingResult;
  }

  /**
   * Returns once the child has become a program, with its pid, or has ended, with the error of its last call.
   * The list can be run again, but not added to. `lastArguments` are addresses for its last call.
   */
  run(start: ChildStarter, ...lastArguments: number[]): number {
    if (!this.list) {
      const words = new Int32Array(new ArrayBuffer(this.words.length * Int32Array.BYTES_PER_ELEMENT));
      words.set(this.words);
      this.list = { words, address: addressIn(words) };
    }
    const { words, address } = this.list;
    for (let at = 0, word = words.length - ENTRY_WORDS + FIRST_ARGUMENT; at < lastArguments.length; at++) {
      words[word++] = lastArguments[at] % 2 ** 32;
      words[word++] = lastArguments[at] / 2 ** 32;
    }
    // No signal may reach the child before the list has said what becomes of it.
    let error = 0;
    const pid = withAllBlocked(() => {
      const result = start(address);
      // The child has used this thread's `errno`.
      error = koffi.errno();
      return result;
    });
    for (let mark = MARK; pid > 0 && mark < words.length; mark += ENTRY_WORDS) {
      if (words[mark] === 0) continue;
      words[mark] = 0;
      reap(pid, true);
      return -error;
    }
    return pid;
  }
}

/** A preloaded library's `execve` runs on it too. Only what is touched takes memory. */
export const STACK_BYTES = 1 << 20;

let loop: number | undefined;

/** The address of the loop, or 0 where code cannot be loaded. The child's stack follows its page. */
export function loopAddress(): number {
  loop ??= (mayUseLinux && loadCode(CALL_LOOP, STACK_BYTES)) || 0;
  return loop;
}

/**
 * Whether the calls succeed in a child and its errors are seen here, which an emulator may prevent by giving it a
 * memory of its own. Nothing if no child can be made just now.
 */
export function tryOut(start: ChildStarter, trial = new ChildCalls()): boolean | undefined {
  trial.must("close", -1);
  const result = trial.run(start);
  if (result > 0) reap(result, true);
  if (result === -Errno.EBADF) return true;
  return result === -Errno.EAGAIN || result === -Errno.ENOMEM ? undefined : false;
}

/** The child starts with this process's handlers, which the list must take away before it lets signals in. */
const startByClone: ChildStarter = (list) => {
  const stackTop = loopAddress() + PAGE_BYTES + STACK_BYTES;
  return checked(clone(loopAddress(), stackTop, C.CLONE_VM | C.CLONE_VFORK | Signal.SIGCHLD, list));
};

let canClone: boolean | undefined;

/** Nothing where code cannot be loaded or a child cannot share memory. */
export function cloneStarter(): ChildStarter | undefined {
  canClone ??= loopAddress() !== 0 && libcHas("clone") && tryOut(startByClone);
  return canClone ? startByClone : undefined;
}
