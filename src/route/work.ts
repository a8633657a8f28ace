/** What a tool runs. Each piece of work gets a subshell of its own. */
import { perform } from "../base/eventually.ts";
import type { Run as Work } from "../shell/flow.ts";
import { runProgram } from "../shell/programs.ts";
import { runLines } from "../shell/script.ts";
import { dispatch } from "../shell/simple.ts";
import { DEFAULT_OPTIONS } from "../state/options.ts";
import { ScriptReader } from "../syntax/reader.ts";

export type { Work };

/** From another shell a name can only mean a program. Inside fdsh it may be a function or a builtin. */
export function commandWork(argv: readonly string[], programsOnly: boolean): Work {
  return (subshell) => {
    subshell.loopDepth = 0;
    return programsOnly ? runProgram(subshell, [...argv], { isLast: true }) : dispatch(subshell, [...argv], true);
  };
}

/** It starts with the usual options, as it would from another shell, whatever the calling script has set. */
export function scriptWork(script: string, args: readonly string[]): Work {
  return (subshell) => {
    Object.assign(subshell, { options: DEFAULT_OPTIONS, positional: args, loopDepth: 0, conditionDepth: 0, status: 0 });
    return perform(runLines(subshell, new ScriptReader(script), { origin: "-c", isLast: true }));
  };
}
