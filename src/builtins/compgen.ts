/** The part of `compgen` that scripts use to list names. Completion itself is out of scope. */
import { after } from "../base/eventually.ts";
import { contentsOf } from "../expand/access.ts";
import { expandGlob } from "../expand/glob.ts";
import { type Builtin, BuiltinError, print } from "../shell/builtin.ts";
import type { Shell } from "../shell/shell.ts";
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

const ACTIONS: Readonly<Record<string, (shell: Shell) => string[]>> = {
  alias: (shell) => shell.aliases.sortedEntries().map(([name]) => name),
  arrayvar: variablesWith(ARRAY),
  builtin: (shell) => [...shell.runtime.host.builtins.keys()].sort(),
  export: variablesWith(EXPORTED),
  function: (shell) => shell.functions.sortedEntries().map(([name]) => name),
  keyword: () => [...RESERVED_WORDS],
  variable: variablesWith(0),
};

const LETTERS: Readonly<Record<string, string>> = {
  a: "alias",
  b: "builtin",
  e: "export",
  k: "keyword",
  v: "variable",
};

export const compgen: Builtin = (shell, args) => {
  const flags = takeFlags(args, "abekvA:G:W:", "compgen [-abekv] [-A action] [-G globpat] [-W wordlist] [word]");
  const { A: action, G: pattern, W: words = "" } = flags.values;
  if (action !== undefined && !Object.hasOwn(ACTIONS, action))
    throw new BuiltinError(`${action}: this action is not supported by fdsh`, 2);
  const actions = [...[...flags.letters].flatMap((letter) => LETTERS[letter] ?? []), ...(action ? [action] : [])];
  const names = [...actions.flatMap((each) => ACTIONS[each](shell)), ...(words.match(/[^ \t\n]+/g) ?? [])];
  const settings = { ...shell.options, utf8: shell.utf8, ignore: "", compare: shell.collation };
  const found = [
    ...names.filter((name) => name.startsWith(args[0] ?? "")),
    ...(pattern ? expandGlob(pattern, settings, shell.folders()) : []),
  ];
  return after(print(shell, found.map((name) => `${name}\n`).join("")), () =>
    found.length > 0 || flags.letters === "" ? 0 : 1,
  );
};
