/**
 * How much of the script an error ends: the command it is in, the whole top-level line with every
 * loop and function under it, or the shell.
 */
export type Reach = "command" | "line" | "shell";

/**
 * A mistake in the script or its input, worded as bash words it. It is not an `Error`, since scripts
 * fail routinely and a stack trace would cost time and never be shown.
 */
export class ShellError {
  /** A message that is shown on a line of its own before this one. */
  cause: string | undefined;

  constructor(
    readonly message: string,
    readonly reach: Reach = "command",
    readonly status = 1,
  ) {}

  /** The same error, ending only its command. */
  confined(): ShellError {
    return Object.assign(new ShellError(this.message, "command", this.status), { cause: this.cause });
  }

  causedBy(cause: string): this {
    this.cause = cause;
    return this;
  }
}
