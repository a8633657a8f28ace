/** `$(<file)`, which runs no command. bash 5.2 expands the name and reads the file in the shell itself. */

import { after, type Eventually, later, perform, type Steps, wait } from "../base/eventually.ts";
import { Refusal } from "../descriptors/approval.ts";
import { orThrow } from "../descriptors/failure.ts";
import { isNothingToRead, readSome, readThrough } from "../descriptors/input.ts";
import { OpenFailure } from "../descriptors/open.ts";
import type { OpenFile } from "../descriptors/open-file.ts";
import { ambiguous } from "../descriptors/operations.ts";
import { readSmallFile } from "../descriptors/small-file.ts";
import { compileFields, compileText } from "../expand/words.ts";
import { endsOnMistakes, recover } from "../shell/diagnostics.ts";
import type { Run } from "../shell/flow.ts";
import type { Shell } from "../shell/shell.ts";
import type { List, Redirect } from "../syntax/tree.ts";
import { compileRedirections, ShellOpener } from "./redirect.ts";

/** The `<file` that is all of a substitution. */
export function loneInputOf({ commands }: List): Redirect | undefined {
  const [only] = commands;
  if (commands.length !== 1 || only.kind !== "simple" || only.words.length + only.assignments.length > 0)
    return undefined;
  if (only.redirects.length !== 1) return undefined;
  const [redirect] = only.redirects;
  return redirect.operator === "<" && !redirect.fd && !redirect.variable ? redirect : undefined;
}

/** For a subshell, which copies the file to its output. */
export function compileFileCopy(input: Redirect): Run {
  const redirect = compileRedirections([input]);
  function* copy(shell: Shell): Steps<number> {
    const [input, output] = [shell.table.get(0)?.inKernel(), shell.table.get(1)];
    while (input && output) {
      const text = yield* readSome(input, shell, "");
      if (typeof text === "number" && !isNothingToRead(text, input)) orThrow(text, "read error");
      if (typeof text === "number" || text === "" || (yield* wait(output.write(text, shell))) !== 0) break;
    }
    return 0;
  }
  return (shell) => redirect(shell, () => perform(copy(shell)), "last");
}

function* readAnyFile(shell: Shell, path: string): Steps<string | undefined> {
  let file: OpenFile;
  try {
    file = yield* wait(new ShellOpener(shell).open(path, "read"));
  } catch (error) {
    // Under `set -e` this ends bash, even where a failure is being tested.
    if (!(error instanceof OpenFailure || error instanceof Refusal) || endsOnMistakes(shell)) throw error;
    recover(shell, error);
    return undefined;
  }
  try {
    const input = file.inKernel();
    const text = yield* readThrough(input, shell, "", "command substitution");
    if (typeof text === "string") return text;
    if (!isNothingToRead(text, input)) orThrow(text, "read error");
    return "";
  } finally {
    file.release();
  }
}

/** Gives undefined after a failure, which it has reported. */
export function compileFileRead({ target }: Redirect): (shell: Shell) => Eventually<string | undefined> {
  const [asFields, asText] = [compileFields(target), compileText(target.parts)];
  const read = (path: string, shell: Shell) =>
    (shell.limits.size === 0 ? readSmallFile(shell, path) : undefined) ?? perform(readAnyFile(shell, path));
  const readOnly = (_: void, shell: Shell, fields: readonly string[]) =>
    fields.length === 1 ? read(fields[0], shell) : void recover(shell, ambiguous(target.text));
  return (shell) => {
    if (shell.options.posix) return after(asText(shell), (path) => read(path, shell));
    const fields: string[] = [];
    const pending = asFields(shell, fields);
    return pending ? later(pending, readOnly, shell, fields) : readOnly(pending, shell, fields);
  };
}
