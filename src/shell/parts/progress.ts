import type { Command } from "../../syntax/tree.ts";

export type SavedProgress = Omit<Progress, "command" | "save">;

/** Where the script has got to, and what it is inside. A subshell goes on from a copy. */
export class Progress {
  // Without `declare`, each subshell would first define them all as undefined.
  declare status: number;
  declare pipeStatus: number | readonly number[];
  declare lastArgument: string;
  declare line: number;
  declare command: Command | undefined;
  declare loopDepth: number;
  /** Above 0 where a failure is being tested, and so does not trigger `set -e` or the ERR trap. */
  declare conditionDepth: number;
  declare subshellDepth: number;
  declare traceDepth: number;
  declare inSubstitution: boolean;

  constructor(from: Partial<Progress> = {}) {
    this.status = from.status ?? 0;
    this.pipeStatus = from.pipeStatus ?? [];
    this.lastArgument = from.lastArgument ?? "";
    this.line = from.line ?? 0;
    this.command = from.command;
    this.loopDepth = from.loopDepth ?? 0;
    this.conditionDepth = from.conditionDepth ?? 0;
    this.subshellDepth = from.subshellDepth ?? 0;
    this.traceDepth = from.traceDepth ?? 1;
    this.inSubstitution = from.inSubstitution ?? false;
  }

  /** Another process is sent its command apart, and has no loop round it to leave. */
  save(): SavedProgress {
    const saved = new Progress(this);
    saved.command = undefined;
    saved.loopDepth = 0;
    return saved;
  }
}
