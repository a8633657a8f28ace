/** Running a script that comes on standard input, which its commands read too. */
import { perform, type Steps } from "../base/eventually.ts";
import { readThrough } from "../descriptors/input.ts";
import type { Run } from "../shell/flow.ts";
import { runLines } from "../shell/script.ts";
import type { Shell } from "../shell/shell.ts";
import { cleanScript, mayNeedCleaning } from "../syntax/encoding.ts";
import { ScriptReader } from "../syntax/reader.ts";

export function* readInput(shell: Shell, delimiter: string): Steps<string> {
  const file = shell.table.get(0)?.inKernel();
  const text = file && (yield* readThrough(file, shell, delimiter, "standard input"));
  return typeof text === "string" ? text : "";
}

export const runStandardInput: Run = (shell) => {
  let isFirst = true;
  function* more(): Steps<string> {
    const line = yield* readInput(shell, "\n");
    // Such a script has to be seen whole, so its commands get none of it as their input.
    const isReadWhole = isFirst && mayNeedCleaning(line);
    isFirst = false;
    return (isReadWhole ? cleanScript(line + (yield* readInput(shell, ""))) : line).replaceAll("\0", "");
  }
  return perform(runLines(shell, new ScriptReader("", 1, false), { more }));
};
