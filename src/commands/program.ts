import { ShellError } from "../base/errors.ts";
import { after, catching, type Eventually } from "../base/eventually.ts";
import { quoteIfNeeded } from "../base/quoting.ts";
import { seekApproval } from "../descriptors/approval.ts";
import { untilSettled } from "../descriptors/waiting.ts";
import { foreground } from "../processes/foreground.ts";
import { type ProgramOptions, startProgram } from "../processes/programs.ts";
import { heedEarlierSignals } from "../processes/unseen-signals.ts";
import { blameNoBreakSpace, recover } from "../shell/diagnostics.ts";
import { environmentOf } from "../shell/environment.ts";
import { findProgram } from "../shell/lookup.ts";
import type { Shell } from "../shell/shell.ts";
import { findPathOf } from "../sys/folder-path.ts";
import { callFunction } from "./functions.ts";
import { runToEnd } from "./subshell.ts";

function notFound(shell: Shell, argv: string[]): Eventually<number> {
  const handler = shell.definitions.functions.get("command_not_found_handle");
  if (!handler) {
    const shown = /[\0-\x1f\x7f]/.test(argv[0]) ? quoteIfNeeded(argv[0], shell.locale.utf8) : argv[0];
    throw new ShellError(`${shown}: command not found${blameNoBreakSpace(shell, argv[0])}`, "command", 127);
  }
  const subshell = shell.fork();
  subshell.definitions.functions.delete("command_not_found_handle");
  return after(
    foreground(
      shell,
      runToEnd(subshell, () => callFunction(subshell, handler, argv)),
    ),
    ({ status }) => status,
  );
}

function approveProgram(shell: Shell, found: string, argv: string[], options: ProgramOptions): Eventually<void> {
  const cwd = findPathOf(shell.folder.fd) ?? shell.facts.pwd;
  // Not `resolve`, since `..` after a link does not undo it.
  const path = (found.startsWith("/") ? found : `${cwd}/${found}`).replace(/\/(?:\.?\/)+/g, "/");
  const environment = options.environment ?? environmentOf(shell);
  return seekApproval(shell, { kind: "program", argv, path, cwd, environment }, argv[0], shell);
}

/** Only a program that would add to a backlog waits for it. Any other may be the one that is to read it. */
function untilFilesHaveRoom(shell: Shell): Promise<void> | undefined {
  for (const [, { congestion }] of shell.table.entries()) if (congestion) return untilSettled(shell, congestion);
  return undefined;
}

function untilMayStart(shell: Shell): Eventually<void> {
  const room = after(shell.runtime.jobsStarted(), () => untilFilesHaveRoom(shell));
  return after(room, () => heedEarlierSignals(shell));
}

export function runProgram(shell: Shell, argv: string[], options: ProgramOptions = {}): Eventually<number> {
  const ready = shell.role.onLaunch ? undefined : untilMayStart(shell);
  const start = (): Eventually<number> => {
    const path = options.path ?? findProgram(shell, argv[0]);
    if (path === undefined) return notFound(shell, argv);
    if (!shell.approver) return startProgram(shell, path, argv, options);
    return after(approveProgram(shell, path, argv, options), () => {
      // The call may have been ended since the answer, by a signal that this program would never get.
      shell.attend();
      return startProgram(shell, path, argv, options);
    });
  };
  return catching(
    () => after(ready, start),
    (error) => recover(shell, error),
  );
}
