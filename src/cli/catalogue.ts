import { SUBCOMMANDS } from "./subcommands.ts";
import type { Tool } from "./tool.ts";

export interface Entry {
  readonly name: string;
  readonly summary: string;
  readonly tool: Tool;
}

/** Every subcommand with its description. */
export function loadCatalogue(): Promise<Entry[]> {
  return Promise.all(
    [...SUBCOMMANDS].map(async ([name, { summary, load }]) => ({ name, summary, tool: (await load()).tool })),
  );
}
