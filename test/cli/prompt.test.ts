import { describe, expect, test } from "vitest";
import { needs } from "../support/machine.ts";
import { runOnTerminal, type Step } from "../support/terminal.ts";

/** Each prompt shows how many came before it, so that a step can wait for its own. */
async function atPrompt(steps: readonly Step[]): Promise<{ lines: string[]; settings: string }> {
  const rc = "PS1='p$((++n))> '; PS2='more> '";
  const { screen, settings } = await runOnTerminal("fdsh", "exec fdsh --rcfile rc", steps, { rc });
  return { lines: screen.split("\n").map((line) => line.trimEnd()), settings };
}

describe.concurrent("the prompt", () => {
  test("edits a line, recalls it, and ends on Ctrl-D with the terminal as it was", async (context) => {
    needs(context, "tmux");
    const { lines, settings } = await atPrompt([
      ["p1>", "cho café", "C-a", "e", "Enter"],
      ["p2>", "Up", "!", "Enter"],
      ["p3>", "(exit 3)", "Enter"],
      ["p4>", "C-d"],
    ]);
    expect(lines.slice(0, 4)).toEqual(["p1> echo café", "café", "p2> echo café!", "café!"]);
    expect(lines.at(-1)).toBe("[ended 3]");
    expect(settings).toMatch(/ icanon .* echo /s);
  });

  test("asks for the rest of a command, and goes on after errors", async (context) => {
    needs(context, "tmux");
    const { lines } = await atPrompt([
      ["p1>", "for i in a b", "Enter"],
      ["more>", "do echo $i; done", "Enter"],
      ["p2>", "fi", "Enter"],
      ["p3>", "echo ${absent?}", "Enter"],
      ["p4>", "exit 7", "Enter"],
    ]);
    expect(lines.slice(0, 4)).toEqual(["p1> for i in a b", "more> do echo $i; done", "a", "b"]);
    expect(lines.join("\n")).toMatch(/unexpected token `fi'.*absent: parameter not set.*\[ended 7\]$/s);
  });

  test("Ctrl-C ends a program, a loop or a half-typed command, and not the shell", async (context) => {
    needs(context, "tmux");
    const { lines } = await atPrompt([
      ["p1>", "trap 'echo bye' EXIT; f() { sh -c 'echo one$0; exec sleep 99' 1; echo no; }; f", "Enter"],
      ["one1", "C-c"],
      ["p2>", "echo two$?; while :; do :; done; echo no", "Enter"],
      ["two130", "C-c"],
      ["p3>", "if true; then", "Enter"],
      ["more>", "echo no", "C-c"],
      ["p4>", "echo three$?; exit", "Enter"],
    ]);
    expect(lines).not.toContain("no");
    expect(lines.filter(Boolean).slice(-3)).toEqual(["three130", "bye", "[ended 0]"]);
  });

  test("a program gets the keys while it runs", async (context) => {
    needs(context, "tmux");
    const { lines } = await atPrompt([
      ["p1>", "echo go$((1 + 1)); head -n 1 | tr a-z A-Z", "Enter"],
      ["go2", "typed", "Enter"],
      ["p2>", "C-d"],
    ]);
    expect(lines.slice(1, 4)).toEqual(["go2", "typed", "TYPED"]);
  });
});
