import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/machine.ts";

export interface Marked {
  readonly script: string;
  readonly isMistake: boolean;
  /** From the heading above it. */
  readonly rule?: string;
}

/** Reads a file of scripts that are marked with `!` or `=`. */
export function markedScripts(file: string): Marked[] {
  const text = readFileSync(join(ROOT, "test/explain", file), "latin1");
  let rule: string | undefined;
  return [...text.matchAll(/^(##|!|=) (.*(?:\n {2}.*)*)/gm)].flatMap(([, mark, rest]) => {
    if (mark !== "##") return { script: rest.replaceAll("\n  ", "\n"), isMistake: mark === "!", rule };
    rule = rest;
    return [];
  });
}
