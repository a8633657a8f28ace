/** Finding programs in PATH. */

import { splitIgnoreList } from "../expand/glob.ts";
import { compilePattern } from "../expand/pattern/pattern.ts";
import { EXTGLOB, NOCASE } from "../expand/pattern/types.ts";
import { Access, kindOf, mayAccess } from "../sys/metadata.ts";
import { variableText } from "./settings.ts";
import type { Shell } from "./shell.ts";

export const STANDARD_PATH = "/bin:/usr/bin";

function isIgnored(shell: Shell, path: string): boolean {
  const patterns = variableText(shell, "EXECIGNORE");
  const flags = (shell.options.extglob ? EXTGLOB : 0) | NOCASE;
  return patterns ? splitIgnoreList(patterns).some((each) => compilePattern(each, flags).matches(path)) : false;
}

export function isExecutable({ folder }: Shell, path: string): boolean {
  return mayAccess(folder.fd, path, Access.execute) && kindOf(folder.fd, path) !== "folder";
}

/** Every place in a search path where a file of this name could be. */
export function candidatesFor(shell: Shell, name: string, searchPath = variableText(shell, "PATH") ?? ""): string[] {
  return searchPath.split(":").map((entry) => {
    const folder = entry.replace(/^~([^/]*)/, (whole, user: string) => shell.expandTilde(user) ?? whole) || ".";
    return folder.endsWith("/") ? folder + name : `${folder}/${name}`;
  });
}

/** The first executable file, or failing that the first file, so that the error can say why it did not run. */
export function searchProgram(shell: Shell, name: string, searchPath?: string): string | undefined {
  if (name === "") return undefined;
  const candidates = candidatesFor(shell, name, searchPath).filter((path) => !isIgnored(shell, path));
  return (
    candidates.find((path) => isExecutable(shell, path)) ??
    candidates.find((path) => kindOf(shell.folder.fd, path) === "file")
  );
}

/** The path to run for a command name, remembered for the next time. */
export function findProgram(shell: Shell, name: string): string | undefined {
  if (name.includes("/")) return name;
  const { knownPrograms, options } = shell;
  const known = knownPrograms.get(name);
  const isUsable =
    known && options.hashall && (!(options.checkhash || options.posix) || isExecutable(shell, known.path));
  const path = isUsable ? known.path : searchProgram(shell, name);
  if (path === undefined) return variableText(shell, "PATH") ? undefined : name;
  if (options.hashall && (isUsable || isExecutable(shell, path)))
    knownPrograms.set(name, { path, hits: (isUsable ? known.hits : 0) + 1 });
  return path;
}
