import { SHELL_DESCRIPTION } from "./shell-description.ts";
import { SUBCOMMANDS } from "./subcommands.ts";
import { helpFor } from "./tool-help.ts";

export function shellHelp(): string {
  const commands = [...SUBCOMMANDS].map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}\n`).join("");
  return helpFor(SHELL_DESCRIPTION).replace("\nOptions:", `\nCommands, for use from any shell:\n${commands}\nOptions:`);
}
