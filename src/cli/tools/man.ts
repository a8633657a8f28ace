import { VERSION } from "../../base/version.ts";
import { ToolError } from "../../route/failure.ts";
import { print } from "../../shell/builtin.ts";
import { type Entry, loadCatalogue } from "../catalogue.ts";
import { SHELL_DESCRIPTION } from "../shell-description.ts";
import type { Description, Tool } from "../tool.ts";
import { synopsisOf } from "../tool-help.ts";

const ROFF: Readonly<Record<string, string>> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  "`": "\\(ga",
  "^": "\\(ha",
  "~": "\\(ti",
};

/** The leading mark keeps a line that starts with a dot from being a request. */
const line = (text: string): string => `\\&${text.replace(/[\\'`^~-]/g, (char) => ROFF[char])}`;

const verbatim = (lines: readonly string[]): string[] => [".nf", ...lines.map(line), ".fi"];

function optionsOf({ options }: Description): string[] {
  return Object.entries(options).flatMap(([name, option]) => [
    ...(option.group ? [`.SS "${option.group}"`] : []),
    ".TP",
    `\\fB${line(synopsisOf(name, option))}\\fR`,
    line(option.help),
  ]);
}

function sectionFor({ name, tool }: Entry, earlier: readonly Entry[]): string[] {
  // A command that takes all of another's options lists only its own.
  const names = (entry: Entry): string[] => Object.keys(entry.tool.options);
  const base = earlier.find(
    (entry) => names(entry).length > 5 && names(entry).every((each) => tool.options[each] === entry.tool.options[each]),
  );
  const own = Object.fromEntries(Object.entries(tool.options).filter(([each]) => !base?.tool.options[each]));
  return [
    `.SH "FDSH ${name.toUpperCase()}"`,
    ...verbatim(tool.usage),
    ".PP",
    line(tool.description + (base ? ` It takes every option of fdsh ${base.name} too.` : "")),
    ...optionsOf({ ...tool, options: own }),
    ".SS Examples",
    ...verbatim(tool.examples),
  ];
}

async function manualPage(): Promise<string> {
  const entries = await loadCatalogue();
  const lines = [
    `.TH FDSH 1 "" "fdsh ${VERSION}" "User Commands"`,
    ".SH NAME",
    "fdsh \\- the shell for streams",
    ".SH SYNOPSIS",
    ...verbatim(SHELL_DESCRIPTION.usage),
    ".SH DESCRIPTION",
    line(SHELL_DESCRIPTION.description),
    ".SH OPTIONS",
    ...optionsOf(SHELL_DESCRIPTION),
    ".SH COMMANDS",
    ...entries.flatMap(({ name, summary }) => [".TP", `.B ${name}`, line(summary)]),
    ...entries.flatMap((entry, index) => sectionFor(entry, entries.slice(0, index))),
    '.SH "SEE ALSO"',
    "\\fBbash\\fR(1) for the language, and the folder docs of the package for the rest.",
  ];
  return `${lines.join("\n")}\n`;
}

export const tool: Tool<Record<never, never>> = {
  usage: ["fdsh man"],
  description: "Prints the manual page, in the form that man reads.",
  options: {},
  operands: 0,
  examples: ["fdsh man | man -l -", "fdsh man > ~/.local/share/man/man1/fdsh.1"],
  async run({ shell, command }) {
    if (command.length > 0) throw new ToolError(`unexpected argument '${command[0]}': one page covers every command`);
    return print(shell, await manualPage());
  },
};
