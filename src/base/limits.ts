/** Bounds that turn a runaway script into a clear error. docs/compatibility.md lists them. */
import { ShellError } from "./errors.ts";

export const LIMITS = {
  /** Bytes in one script, or in one command that is read from a pipe. */
  scriptBytes: 256 << 20,
  /** Commands, expansions or groups written inside one another. The parser has the same bound. */
  nesting: 256,
  /** Calls of functions, `eval` and `source` inside one another. */
  callDepth: 10_000,
  /** Words in one expansion, and elements in one array. */
  words: 10_000_000,
  /** Bytes in one value: a variable, a substitution, a line for `read`, or the output of one `printf`. */
  valueBytes: 256 << 20,
  /** Aliases that come out of other aliases, in one command. */
  nestedAliases: 1000,
  /** Characters that a regular expression gains when its repeats are written out. */
  regexGrowth: 10_000,
} as const;

/** It ends the shell, as running out of memory ends bash: to go on without the value could do harm. */
export function limitError(message: string): ShellError {
  return new ShellError(message, "shell", 2);
}

export function valueTooLarge(what: string): ShellError {
  return limitError(`${what}: larger than the limit of ${LIMITS.valueBytes >> 20} MiB for one value`);
}

export function checkValueSize(length: number, what: string): void {
  if (length > LIMITS.valueBytes) throw valueTooLarge(what);
}

export function checkScriptSize(length: number, what: string): void {
  if (length > LIMITS.scriptBytes)
    throw limitError(`${what}: larger than the limit of ${LIMITS.scriptBytes >> 20} MiB for one script`);
}

export function checkWordCount(count: number, what: string): void {
  if (count > LIMITS.words) throw limitError(`${what}: more than the limit of ${LIMITS.words} words`);
}

export function checkNesting(depth: number, what: string): void {
  if (depth > LIMITS.nesting) throw limitError(`${what}: maximum nesting depth exceeded (${LIMITS.nesting})`);
}
