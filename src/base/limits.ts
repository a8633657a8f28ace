/** Bounds that turn a runaway script into a clear error. docs/compatibility.md lists them. */
export const LIMITS = {
  /** Bytes in one script, or in one command read from standard input. */
  scriptBytes: 256 << 20,
  /** Calls of functions, `eval` and `source` inside one another. */
  callDepth: 10_000,
  /** Words from one brace expansion or one glob. */
  words: 10_000_000,
  /** Bytes in one value: a substitution, a line for `read`, or the output of one `printf`. */
  valueBytes: 256 << 20,
} as const;
