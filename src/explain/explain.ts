import { findingsIn } from "./check.ts";
import type { Flow } from "./flow/model.ts";
import { listCommands, listWrites } from "./report.ts";
import { decode } from "./source.ts";
import type { Explanation } from "./types.ts";

/** Why a script cannot be explained. A part of its commands and writes would pass for all of them. */
export function syntaxErrorIn({ problem, source }: Flow): string | undefined {
  if (!problem) return undefined;
  const line = source.lineAt(Math.min(problem.offset, source.bytes.trimEnd().length));
  return `line ${line}: ${decode(problem.message)}`;
}

export function explanationOf(flow: Flow): Explanation {
  return { commands: listCommands(flow), writes: listWrites(flow), findings: findingsIn(flow) };
}
