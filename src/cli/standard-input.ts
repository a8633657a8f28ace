/** Running a script that comes on standard input, which its commands read too. */
import { perform, type Steps, wait } from "../base/eventually.ts";
import { readThrough } from "../descriptors/input.ts";
import { expandPrompt } from "../expand/prompt.ts";
import { say } from "../shell/diagnostics.ts";
import type { Run } from "../shell/flow.ts";
import { runLines } from "../shell/script.ts";
import { variableText } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { cleanScript, mayNeedCleaning } from "../syntax/encoding.ts";
import { ScriptReader } from "../syntax/reader.ts";

function* readInput(shell: Shell, delimiter: string): Steps<string> {
  const file = shell.table.get(0)?.inKernel();
  const text = file && (yield* readThrough(file, shell, delimiter, "standard input"));
  return typeof text === "string" ? text : "";
}

export const runStandardInput: Run = (shell) => {
  let isFirst = true;
  function* more(isPartway: boolean): Steps<string> {
    if (shell.facts.interactive)
      say(shell, yield* wait(expandPrompt(shell, variableText(shell, isPartway ? "PS2" : "PS1") ?? "")));
    const line = yield* readInput(shell, "\n");
    // Such a script has to be seen whole, so its commands get none of it as their input.
    const isReadWhole = isFirst && !shell.facts.interactive && mayNeedCleaning(line);
    isFirst = false;
    return (isReadWhole ? cleanScript(line + (yield* readInput(shell, ""))) : line).replaceAll("\0", "");
  }
  return perform(runLines(shell, new ScriptReader("", 1, false), { more }));
};
