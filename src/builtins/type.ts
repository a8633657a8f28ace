/** `type`, and what `command -v` shares with it. */
import { after, type Eventually } from "../base/eventually.ts";
import { quoteSingle } from "../base/quoting.ts";
import { type Builtin, BuiltinError, findBuiltin, SPECIAL_BUILTINS } from "../shell/builtin.ts";
import { candidatesFor, isExecutable, recall, searchProgram } from "../shell/lookup.ts";
import { variableText } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { RESERVED_WORDS } from "../syntax/names.ts";
import { takeFlags } from "./flags.ts";
import { definitionOf } from "./listing.ts";
import { printForEach } from "./operands.ts";

interface Meaning {
  readonly kind: "alias" | "keyword" | "function" | "builtin" | "file";
  /** What `command -v` prints. */
  readonly reusable: string;
  /** What follows "NAME is ". */
  readonly description: string;
}

export interface Question {
  readonly style: "sentence" | "kind" | "path" | "reusable";
  readonly all?: boolean;
  readonly skipsFunctions?: boolean;
  readonly filesOnly?: boolean;
  readonly showsWholePath?: boolean;
  readonly searchPath?: string;
}

/** bash gives a whole path for `command -V`, in POSIX mode, and when there is no PATH. */
function shownPath(shell: Shell, path: string, { showsWholePath }: Question): string {
  if (path[0] === "/") return path;
  if (showsWholePath || !variableText(shell, "PATH")) return `${shell.facts.pwd}/${path.replace(/^\.\//, "")}`;
  return shell.options.posix ? `${shell.facts.pwd}/${path}` : path;
}

function* filesNamed(shell: Shell, name: string, question: Question): Generator<Meaning> {
  const { all, filesOnly, searchPath } = question;
  const file = (path: string, description = path): Meaning => ({ kind: "file", reusable: path, description });
  if (name.includes("/")) {
    if (isExecutable(shell, name)) yield file(name);
    return;
  }
  const known = !all || filesOnly ? recall(shell, name) : undefined;
  if (known !== undefined) return yield file(known, `hashed (${known})`);
  const needsToRun = all || shell.options.posix || !variableText(shell, "PATH");
  for (const path of all ? candidatesFor(shell, name, searchPath) : [searchProgram(shell, name, searchPath)])
    if (path !== undefined && (!needsToRun || isExecutable(shell, path))) yield file(shownPath(shell, path, question));
}

/** In the order that the shell would try them. */
function* meaningsOf(shell: Shell, name: string, question: Question): Generator<Meaning> {
  if (!question.filesOnly) {
    const alias = shell.options.expand_aliases ? shell.definitions.aliases.get(name) : undefined;
    const defined = question.skipsFunctions ? undefined : shell.definitions.functions.get(name);
    const special = shell.options.posix && SPECIAL_BUILTINS.has(name) ? "special " : "";
    if (alias !== undefined)
      yield { kind: "alias", reusable: `alias ${name}=${quoteSingle(alias)}`, description: `aliased to \`${alias}'` };
    if (RESERVED_WORDS.has(name)) yield { kind: "keyword", reusable: name, description: "a shell keyword" };
    if (defined)
      yield { kind: "function", reusable: name, description: `a function\n${definitionOf(defined).slice(0, -1)}` };
    if (findBuiltin(shell, name)) yield { kind: "builtin", reusable: name, description: `a ${special}shell builtin` };
  }
  yield* filesNamed(shell, name, question);
}

/** `type` needs every name to be found, and `command` any. */
export function describeCommands(
  shell: Shell,
  builtin: string,
  names: readonly string[],
  question: Question,
): Eventually<number> {
  let foundAny = names.length === 0;
  const status = printForEach(shell, builtin, names, (name) => {
    let text = "";
    let found = false;
    for (const { kind, reusable, description } of meaningsOf(shell, name, question)) {
      found = foundAny = true;
      if (question.style === "sentence") text += `${name} is ${description}\n`;
      else if (question.style !== "path" || kind === "file") text += `${question.style === "kind" ? kind : reusable}\n`;
      if (!question.all) break;
    }
    if (!found) throw new BuiltinError(question.style === "sentence" ? `${name}: not found` : "");
    return text;
  });
  return after(status, (settled) => (builtin === "command" && foundAny ? 0 : settled));
}

export const type: Builtin = (shell, args, builtin) => {
  // The old spellings, such as `-type` and `--all`, still work.
  for (let index = 0; args[index]?.startsWith("-") && args[index] !== "--"; index++)
    args[index] = args[index].replace(/^--?(type|path|all)$/, (_, word: string) => `-${word[0]}`);
  const flags = takeFlags(args, "afptP", "type [-afptP] name [name ...]");
  const chosen = flags.lastOf("ptP");
  const style = chosen === undefined ? "sentence" : chosen === "t" ? "kind" : "path";
  return describeCommands(shell, builtin, args, {
    style,
    all: flags.has("a"),
    skipsFunctions: flags.has("f"),
    filesOnly: flags.has("P"),
  });
};
