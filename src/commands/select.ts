import { countChars } from "../base/bytes.ts";
import { after, perform, type Steps, wait } from "../base/eventually.ts";
import { readThrough } from "../descriptors/input.ts";
import { parseDecimal } from "../expand/arithmetic/integers.ts";
import { assign } from "../expand/assign.ts";
import { say } from "../shell/diagnostics.ts";
import type { Run } from "../shell/flow.ts";
import { variableText } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { trace } from "../shell/trace.ts";
import { nameOf } from "../state/names.ts";
import { headingOf } from "../syntax/print.ts";
import type { For } from "../syntax/tree.ts";
import { compileLazily } from "./compile.ts";
import { compileOverWords, loop } from "./loops.ts";
import { announce } from "./step.ts";

const TAB = 8;

function padding(from: number, to: number): string {
  const tabs = Math.floor(to / TAB) - Math.floor(from / TAB);
  return tabs > 0 ? "\t".repeat(tabs) + " ".repeat(to % TAB) : " ".repeat(to - from);
}

/** Numbered down the columns. What would fit on one row is put in one column. */
function menu(choices: readonly string[], screenWidth: number, utf8: boolean): string {
  const digits = String(choices.length).length;
  const cellWidth = choices.reduce((widest, choice) => Math.max(widest, countChars(choice, utf8)), 0) + digits + 4;
  const fitted = Math.ceil(choices.length / Math.max(Math.floor(screenWidth / cellWidth), 1));
  const rows = fitted === 1 ? choices.length : fitted;
  let text = "";
  for (let row = 0; row < rows; row++) {
    for (let index = row, column = 0; index < choices.length; index += rows, column += cellWidth) {
      const cell = `${String(index + 1).padStart(column === 0 ? String(rows).length : digits)}) ${choices[index]}`;
      text +=
        cell + (index + rows < choices.length ? padding(column + countChars(cell, utf8), column + cellWidth) : "\n");
    }
  }
  return text;
}

/** As for `read`, a backslash quotes the next character or joins two lines. */
function* readReply(shell: Shell): Steps<string | undefined> {
  const input = shell.table.get(0)?.inKernel();
  for (let reply = ""; ; ) {
    const line = input && (yield* readThrough(input, shell, "\n", "select"));
    if (typeof line !== "string" || !line.endsWith("\n")) return undefined;
    const text = line.replace(/\\\n|\\([^])/g, "$1");
    if (text.endsWith("\n")) return reply + text.slice(0, -1);
    reply += text;
  }
}

/** Gives the reply, or undefined at the end of the input. */
function* ask(shell: Shell, choices: readonly string[], showsMenu: boolean): Steps<string | undefined> {
  for (let shows = showsMenu; ; shows = true) {
    if (shows) say(shell, menu(choices, Number(variableText(shell, "COLUMNS")) || 80, shell.locale.utf8));
    say(shell, variableText(shell, "PS3") ?? "#? ");
    const reply = yield* readReply(shell);
    if (reply !== "") return reply;
  }
}

export function compileSelect(command: For): Run {
  const run = compileLazily(command.body);
  return compileOverWords(command, (shell, choices) => {
    let isFirst = true;
    let ended = false;
    function* advance(): Steps<boolean> {
      if (choices.length === 0) return false;
      const reply = yield* ask(shell, choices, isFirst || variableText(shell, "REPLY") === "");
      isFirst = false;
      assign(shell, nameOf("REPLY"), reply ?? "");
      if (reply === undefined) {
        ended = true;
        yield* wait(shell.table.get(1)?.write("\n", shell));
      } else assign(shell, nameOf(command.name), choices[Number(parseDecimal(reply)) - 1] ?? "");
      return !ended;
    }
    const announced = after(announce(shell, command), () => trace(shell, headingOf(command)));
    return after(announced, () =>
      loop(
        shell,
        () => perform(advance()),
        run,
        () => (ended ? 1 : 0),
      ),
    );
  });
}
