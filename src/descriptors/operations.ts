/** What each redirection does to a table, whatever the slots hold. */
import { ShellError } from "../base/errors.ts";
import { type Eventually, later } from "../base/eventually.ts";
import type { Redirect } from "../syntax/tree.ts";
import type { Shared, Table, Undo } from "./table.ts";

/** `clobber` is `truncate` in spite of `noclobber`. */
export type OpenMode = "read" | "truncate" | "clobber" | "append" | "read-write";

export type Operation =
  | { readonly kind: "open"; readonly path: string; readonly mode: OpenMode; readonly alsoStderr?: boolean }
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "copy" | "move"; readonly from: number; readonly written: string }
  | { readonly kind: "close" };

export interface Opener<T> {
  open(path: string, mode: OpenMode): Eventually<T>;
  text(text: string): T;
}

const MODES = { "<": "read", ">": "truncate", ">|": "clobber", ">>": "append", "<>": "read-write" } as const;

/** The slot that a redirection acts on, when it does not ask for a free one with `{name}`. */
export function slotOf({ fd, operator }: Redirect): number {
  return fd ?? (operator[0] === "<" ? 0 : 1);
}

export function ambiguous(what: string): ShellError {
  return new ShellError(`${what}: ambiguous redirect`);
}

/** What a redirection means, once its target has been expanded. */
export function operationOf(redirect: Redirect, target: string): Operation {
  const { operator } = redirect;
  switch (operator) {
    case "<<":
    case "<<-":
      return { kind: "text", text: target };
    case "<<<":
      return { kind: "text", text: `${target}\n` };
    case "&>":
    case "&>>":
      return { kind: "open", path: target, mode: operator === "&>" ? "truncate" : "append", alsoStderr: true };
    case "<&":
    case ">&": {
      if (target === "-") return { kind: "close" };
      if (/^\d+-?$|^$/.test(target)) {
        const from = target === "" ? -1 : Number.parseInt(target, 10);
        return { kind: target.endsWith("-") ? "move" : "copy", from, written: redirect.target.text.replace(/-$/, "") };
      }
      if (operator === "<&" || slotOf(redirect) !== 1 || redirect.variable)
        throw ambiguous(redirect.variable ?? target);
      return { kind: "open", path: target, mode: "truncate", alsoStderr: true };
    }
    default:
      return { kind: "open", path: target, mode: MODES[operator] };
  }
}

function install<T extends Shared>(file: T, table: Table<T>, fd: number, alsoStderr?: boolean, undo?: Undo<T>): void {
  table.set(fd, file, undo);
  if (!alsoStderr) return;
  file.retain();
  table.set(2, file, undo);
}

export function applyOperation<T extends Shared>(
  table: Table<T>,
  fd: number,
  operation: Operation,
  opener: Opener<T>,
  undo?: Undo<T>,
): Eventually<void> {
  switch (operation.kind) {
    case "open": {
      const file = opener.open(operation.path, operation.mode);
      if (file instanceof Promise) return later(file, install<T>, table, fd, operation.alsoStderr, undo);
      return install(file, table, fd, operation.alsoStderr, undo);
    }
    case "text":
      return table.set(fd, opener.text(operation.text), undo);
    case "close":
      return table.set(fd, undefined, undo);
    default: {
      if (operation.from === fd) return;
      const file = table.get(operation.from);
      if (!file) throw new ShellError(`${operation.written}: Bad file descriptor`);
      file.retain();
      // bash gives a moved descriptor back only when the slot it moved to was in use.
      if (operation.kind === "move") table.set(operation.from, undefined, table.get(fd) ? undo : undefined);
      table.set(fd, file, undo);
    }
  }
}

const STANDARD_PATHS: Readonly<Record<string, number>> = { "/dev/stdin": 0, "/dev/stdout": 1, "/dev/stderr": 2 };

/** The slot that a path such as /dev/stdout or /dev/fd/3 names. `pid` also lets /proc/PID/fd/N count. */
export function slotNamedBy(path: string, pid?: number): { fd: number; rest: string } | undefined {
  if (!path.startsWith("/dev/") && !path.startsWith("/proc/")) return undefined;
  if (path in STANDARD_PATHS) return { fd: STANDARD_PATHS[path], rest: "" };
  const match = /^\/(?:dev|proc\/(?:self|thread-self|(\d+)))\/+fd\/+(\d+)(\/.*)?$/.exec(path);
  if (!match || (match[1] !== undefined && Number(match[1]) !== pid)) return undefined;
  return { fd: Number(match[2]), rest: match[3] ?? "" };
}
