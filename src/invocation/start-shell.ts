/** Sets up a shell as its command line asks, and runs its script. */
import { resolve } from "node:path";
import { fromText, toText } from "../base/bytes.ts";
import { ShellError } from "../base/errors.ts";
import { type Steps, wait } from "../base/eventually.ts";
import { suggestion } from "../base/suggestion.ts";
import { runSourced } from "../builtins/evaluate.ts";
import { changeOption } from "../builtins/set.ts";
import { runLines } from "../commands/script.ts";
import { OpenFailure } from "../descriptors/open.ts";
import { expandNow } from "../expand/words.ts";
import { applyTrap } from "../processes/dispositions.ts";
import { searchProgram } from "../shell/lookup.ts";
import { NORMAL } from "../shell/parts/control.ts";
import { ScriptFile } from "../shell/script-file.ts";
import { setOption, variableText } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { initialize } from "../shell/startup.ts";
import { isTerminalAt } from "../shell/tests.ts";
import { nameOf } from "../state/names.ts";
import { asLastLine, ScriptReader } from "../syntax/reader.ts";
import { Errno } from "../sys/errno.ts";
import { kindOf } from "../sys/metadata.ts";
import { holdBackOptimiser } from "../sys/optimiser.ts";
import { Signal } from "../sys/signal-names.ts";
import { SUBCOMMANDS } from "../tools/subcommands.ts";
import { type Invocation, standsInForAnother } from "./invocation.ts";
import { runStandardInput } from "./standard-input.ts";

function* readStartupFiles(shell: Shell, { modes, readsProfile, rcfile }: Invocation): Steps<void> {
  const exists = (path: string): boolean => kindOf(shell.folder.fd, path) !== undefined;
  const paths: (string | undefined)[] = [];
  if (modes.includes("l") && readsProfile) {
    const own = [".bash_profile", ".bash_login", ".profile"].map((name) => `${variableText(shell, "HOME")}/${name}`);
    paths.push("/etc/profile", own.find(exists));
  }
  if (shell.facts.interactive) paths.push(rcfile);
  const { posix, privileged } = shell.options;
  if (!posix && !privileged && !shell.facts.interactive)
    paths.push(expandNow(shell, variableText(shell, "BASH_ENV") ?? "", "double"));
  for (const path of paths)
    if (path && exists(path) && shell.control.flow === NORMAL) yield* runSourced(shell, path, []);
}

/** For someone who meant a subcommand. If none is near, only a person at a terminal gets more than bash's message. */
function hintFor(shell: Shell, missing: string): string {
  if (/[./]/.test(missing) || standsInForAnother(shell.facts.shellName)) return "";
  const near = suggestion(missing, [...SUBCOMMANDS.keys(), "help"]);
  return near || isTerminalAt(shell, 2) ? `${near}\nTry 'fdsh --help' for the commands.` : "";
}

function* runFile(shell: Shell, invocation: Invocation): Steps<number> {
  const [written] = invocation.operands;
  const path =
    written.includes("/") || kindOf(shell.folder.fd, written) ? written : (searchProgram(shell, written) ?? written);
  if (path === "help" && !standsInForAnother(shell.facts.shellName) && kindOf(shell.folder.fd, path) !== "file")
    return yield* wait(import("./shell-help.ts").then(({ printHelp }) => printHelp(shell, invocation.operands[1])));
  let file: ScriptFile;
  let text: string;
  try {
    file = yield* ScriptFile.open(shell, path);
    shell.update({ name: written });
    text = yield* file.read(false);
  } catch (error) {
    if (!(error instanceof OpenFailure)) throw error;
    if (error.errno !== -Errno.ENOENT) throw new ShellError(error.message, "command", 126);
    throw new ShellError(error.message + hintFor(shell, written), "command", 127);
  }
  if (shell.isWholeProcess) holdBackOptimiser();
  if (shell.isWholeProcess && file.isClosed) shell.runtime.signs.noteWholeScript(text);
  yield* readStartupFiles(shell, invocation);
  shell.calls.frame = {
    kind: "main",
    name: "main",
    source: path,
    callLine: 0,
    caller: undefined,
  };
  const reader = new ScriptReader(asLastLine(text), 1, file.isClosed);
  return yield* wait(runLines(shell, reader, { more: () => file.read(false) }));
}

export function* startShell(shell: Shell, invocation: Invocation, origin: Origin): Steps<number> {
  const { environment, executable, ownName } = origin;
  const { modes, operands } = invocation;
  const inputFlag = modes.includes("c") ? "c" : modes.includes("s") || operands.length === 0 ? "s" : "";
  const interactive = modes.includes("i") || (inputFlag === "s" && isTerminalAt(shell, 0) && isTerminalAt(shell, 2));
  const name = (inputFlag === "c" ? operands[1] : undefined) ?? ownName;
  shell.update({
    pid: shell.processId,
    name,
    shellName: name,
    inputFlag,
    interactive,
  });
  shell.positional = operands.slice(inputFlag === "c" ? 2 : inputFlag === "s" ? 0 : 1);
  initialize(shell, environment, executable.startsWith("/") ? executable : fromText(resolve(toText(executable))));
  if (/(?:^-?|\/)sh$/.test(ownName)) setOption(shell, "posix", true);
  if (modes.includes("l")) setOption(shell, "login_shell", true);
  if (interactive) {
    setOption(shell, "expand_aliases", true);
    setOption(shell, "emacs", true);
    applyTrap(shell, Signal.SIGTERM);
    for (const [name, prompt] of [
      ["PS1", "fdsh\\$ "],
      ["PS2", "> "],
    ])
      shell.variables.force(nameOf(name), variableText(shell, name) ?? prompt);
  }
  for (const [name, on] of invocation.options) changeOption(shell, name, on);

  if (inputFlag === "") return yield* runFile(shell, invocation);
  if (inputFlag === "c") shell.variables.force(nameOf("BASH_EXECUTION_STRING"), operands[0]);
  if (inputFlag === "c" && shell.isWholeProcess) shell.runtime.signs.noteWholeScript(operands[0]);
  yield* readStartupFiles(shell, invocation);
  if (inputFlag === "s" && interactive)
    return yield* wait(import("./prompt.ts").then(({ runPrompt }) => runPrompt(shell)));
  if (inputFlag === "s") return yield* wait(runStandardInput(shell));
  return yield* wait(runLines(shell, new ScriptReader(operands[0]), { origin: "-c", isLast: true }));
}

export interface Origin {
  readonly environment: readonly string[];
  /** The path by which fdsh was reached. */
  readonly executable: string;
  /** `argv[0]`. */
  readonly ownName: string;
  /** The program that this process is only a go-between for. */
  readonly becomes?: string;
}
