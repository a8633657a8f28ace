/** A simple prompt, for trying things. */
import { perform, type Steps, wait } from "../base/eventually.ts";
import { Interrupted, untilSettled } from "../descriptors/waiting.ts";
import { expandPrompt } from "../expand/prompt.ts";
import { say } from "../shell/diagnostics.ts";
import { NORMAL } from "../shell/flow.ts";
import { runLines } from "../shell/script.ts";
import { variableText } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { isTerminalAt } from "../shell/tests.ts";
import { ScriptReader } from "../syntax/reader.ts";
import { Signal } from "../sys/signals.ts";
import { LineEditor } from "./line-editor.ts";
import { readInput } from "./standard-input.ts";

async function edit(shell: Shell, editor: LineEditor, prompt: string): Promise<string> {
  let stop = (): void => {};
  const typed = new Promise<string | undefined>((resolve) => {
    stop = editor.read(prompt, resolve);
  });
  const line = await untilSettled(shell, typed).finally(stop);
  if (line !== undefined) return line;
  shell.killedBy = Signal.SIGINT;
  throw new Interrupted();
}

export async function runPrompt(shell: Shell): Promise<number> {
  const terminal = isTerminalAt(shell, 0) ? shell.table.get(0)?.inKernel() : undefined;
  const editor = terminal && LineEditor.open(terminal.fd);
  function* more(isPartway: boolean): Steps<string> {
    const { status } = shell;
    const prompt = yield* wait(expandPrompt(shell, variableText(shell, isPartway ? "PS2" : "PS1") ?? ""));
    shell.status = status;
    if (editor && shell.table.get(0) === terminal) return yield* wait(edit(shell, editor, prompt));
    say(shell, prompt);
    return yield* readInput(shell, "\n");
  }
  for (;;) {
    const status = await perform(runLines(shell, new ScriptReader("", 1, false), { more }));
    if (shell.killedBy !== Signal.SIGINT) {
      if (editor && shell.flow === NORMAL) say(shell, "\n");
      return shell.flow === NORMAL ? shell.status : status;
    }
    // Ctrl-C has unwound everything as if the shell were ending, and the shell goes on.
    Object.assign(shell, { flow: NORMAL, killedBy: undefined, status: 128 + Signal.SIGINT });
    say(shell, "\n");
  }
}
