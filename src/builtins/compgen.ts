/** The part of `compgen` that scripts use to list names. Completion itself is out of scope. */

import { after } from "../base/eventually.ts";
import { contentsOf } from "../expand/access.ts";
import { expandGlob } from "../expand/glob.ts";
import { escapePattern } from "../expand/pattern/pattern.ts";
import { type Builtin, BuiltinError, print } from "../shell/builtin.ts";
import { candidatesFor, isExecutable } from "../shell/lookup.ts";
import type { Shell } from "../shell/shell.ts";
import { SET_OPTION_NAMES, SHOPT_OPTIONS } from "../state/options.ts";
import { ARRAY, EXPORTED } from "../state/variables.ts";
import { RESERVED_WORDS } from "../syntax/names.ts";
import { takeFlags } from "./flags.ts";
import { sortedVariables } from "./listing.ts";

const variablesWith =
  (flags: number) =>
  (shell: Shell): string[] =>
    sortedVariables(shell)
      .filter(
        ([name, variable]) =>
          (flags === 0 || variable.flags & flags) && contentsOf(shell, { name, variable }) !== undefined,
      )
      .map(([name]) => name.text);

function glob(shell: Shell, pattern: string, dotglob = shell.options.dotglob): string[] {
  const settings = { ...shell.options, dotglob, utf8: shell.utf8, ignore: "", compare: shell.collation };
  return expandGlob(pattern, settings, shell.folders());
}

const pathsFrom = (shell: Shell, start: string): string[] => glob(shell, `${escapePattern(start)}*`, true);

function programsFrom(shell: Shell, start: string): string[] {
  return candidatesFor(shell, start)
    .flatMap((candidate) => pathsFrom(shell, candidate))
    .filter((path) => isExecutable(shell, path))
    .map((path) => path.slice(path.lastIndexOf("/") + 1));
}

/** Each gives at least the names that begin with `start`. */
const ACTIONS: Readonly<Record<string, (shell: Shell, start: string) => readonly string[]>> = {
  alias: (shell) => shell.aliases.sortedEntries().map(([name]) => name),
  arrayvar: variablesWith(ARRAY),
  builtin: (shell) => [...shell.runtime.host.builtins.keys()].sort(),
  command: (shell, start) => [
    ...["alias", "keyword", "function", "builtin"].flatMap((action) => ACTIONS[action](shell, start)),
    ...programsFrom(shell, start),
  ],
  directory: (shell, start) =>
    pathsFrom(shell, start).filter((path) => shell.folders().kindOf(path, true) === "folder"),
  export: variablesWith(EXPORTED),
  file: pathsFrom,
  function: (shell) => shell.functions.sortedEntries().map(([name]) => name),
  keyword: () => [...RESERVED_WORDS],
  setopt: () => SET_OPTION_NAMES,
  shopt: () => SHOPT_OPTIONS,
  variable: variablesWith(0),
};

const LETTERS: Readonly<Record<string, string>> = {
  a: "alias",
  b: "builtin",
  c: "command",
  d: "directory",
  e: "export",
  f: "file",
  k: "keyword",
  v: "variable",
};

export const compgen: Builtin = (shell, args) => {
  const flags = takeFlags(args, "abcdefkvA:G:W:", "compgen [-abcdefkv] [-A action] [-G globpat] [-W wordlist] [word]");
  const { A: action, G: pattern, W: words = "" } = flags.values;
  if (action !== undefined && !Object.hasOwn(ACTIONS, action))
    throw new BuiltinError(`${action}: this action is not supported by fdsh`, 2);
  const actions = [...[...flags.letters].flatMap((letter) => LETTERS[letter] ?? []), ...(action ? [action] : [])];
  const [start = ""] = args;
  const names = [...actions.flatMap((each) => ACTIONS[each](shell, start)), ...(words.match(/[^ \t\n]+/g) ?? [])];
  const found = [...names.filter((name) => name.startsWith(start)), ...(pattern ? glob(shell, pattern) : [])];
  return after(print(shell, found.map((name) => `${name}\n`).join("")), () =>
    found.length > 0 || flags.letters === "" ? 0 : 1,
  );
};
