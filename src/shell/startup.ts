/** The state that a new shell starts with. */
import { hostname } from "node:os";
import { fromText } from "../base/bytes.ts";
import { VERSION } from "../base/version.ts";
import type { KernelFile } from "../descriptors/open-file.ts";
import { IndexedArray } from "../state/arrays.ts";
import { nameOf } from "../state/names.ts";
import { isSetOption, isShoptOption } from "../state/options.ts";
import { type Contents, DYNAMIC, EXPORTED, INDEXED, INTEGER, READONLY } from "../state/variables.ts";
import { isIdentifier } from "../syntax/names.ts";
import { SyntaxProblem } from "../syntax/problem.ts";
import { parseWhole } from "../syntax/reader.ts";
import { kindOf } from "../sys/metadata.ts";
import { HOST_TYPE, MACHINE_TYPE, OS_TYPE } from "../sys/system-type.ts";
import { accountOf, effectiveUserId, userId } from "../sys/users.ts";
import { say } from "./diagnostics.ts";
import { DYNAMIC_VARIABLES } from "./dynamic.ts";
import { leadsTo, physicalPath, reportLostFolder } from "./folders.ts";
import { setOption, updateLocale, variableText } from "./settings.ts";
import type { Shell } from "./shell.ts";

const BASH_VERSION = ["5", "2", "15", "1", "release"];
const DEFAULT_PATH = "/usr/local/bin:/usr/local/sbin:/usr/bin:/usr/sbin:/bin:/sbin:.";
const DEEPEST_LEVEL = 1000;

/** Only a definition is taken: anything after it in the value would be code from the environment. */
function importFunction(shell: Shell, name: string, value: string): void {
  try {
    const { commands } = parseWhole(`${name} ${value}`, 0);
    const [definition] = commands;
    if (commands.length === 1 && definition.kind === "function" && definition.name === name) {
      shell.definitions.functions.set(name, { definition, source: "environment", exported: true });
      shell.runtime.signs.noteSourced(value);
      return;
    }
  } catch (error) {
    if (!(error instanceof SyntaxProblem)) throw error;
  }
  say(shell, `${shell.facts.name}: error importing function definition for \`${name}'\n`);
}

function importEnvironment(shell: Shell, environment: readonly string[]): void {
  const foreignEnvironment: string[] = [];
  for (const entry of environment) {
    const equals = entry.indexOf("=");
    if (equals < 1) continue;
    const name = entry.slice(0, equals);
    const value = entry.slice(equals + 1);
    if (isIdentifier(name)) {
      const variable = shell.variables.bind(nameOf(name), 0);
      variable.value = value;
      variable.flags = EXPORTED;
    } else if (/^BASH_FUNC_[^/]+%%$/.test(name) && value.startsWith("() {"))
      importFunction(shell, name.slice(10, -2), value);
    else foreignEnvironment.push(entry);
  }
  shell.update({ foreignEnvironment });
}

function importOptions(shell: Shell): void {
  for (const name of variableText(shell, "SHELLOPTS")?.split(":") ?? [])
    if (isSetOption(name)) setOption(shell, name, true);
  for (const name of variableText(shell, "BASHOPTS")?.split(":") ?? [])
    if (isShoptOption(name)) setOption(shell, name, true);
  if (variableText(shell, "POSIXLY_CORRECT") !== undefined) setOption(shell, "posix", true);
}

/** PWD and OLDPWD, given the inherited ones, which count only if they still hold. */
export function startingFolders(folder: KernelFile, pwd = "", previous = ""): [string | undefined, string | undefined] {
  return [
    !/\/\.\.?(\/|$)/.test(pwd) && leadsTo(pwd, folder) ? pwd : physicalPath(folder),
    previous !== "" && kindOf(folder.fd, previous) === "folder" ? previous : undefined,
  ];
}

/** `executable` is the path that BASH gives, for scripts that run their shell again. */
export function initialize(shell: Shell, environment: readonly string[], executable: string): void {
  const now = Math.floor(Date.now() / 1000);
  shell.update({ secondsOrigin: now, startTime: now });
  importEnvironment(shell, environment);
  importOptions(shell);
  const inherited = (name: string): string | undefined => variableText(shell, name);
  const set = (name: string, value: Contents, flags = 0): void => shell.variables.force(nameOf(name), value, flags);
  const supply = (name: string, value: () => Contents, flags = 0): void => {
    if (inherited(name) === undefined) set(name, value(), flags);
  };

  const [found, previous] = startingFolders(shell.folder, inherited("PWD"), inherited("OLDPWD"));
  if (found === undefined) reportLostFolder(shell, "shell-init");
  shell.update({ pwd: found ?? "" });
  set("PWD", found ?? inherited("PWD") ?? "", EXPORTED);
  set("OLDPWD", previous, EXPORTED);
  const level = Math.max((Number.parseInt(inherited("SHLVL") ?? "", 10) || 0) + 1, 0);
  if (level >= DEEPEST_LEVEL)
    say(shell, `${shell.facts.name}: warning: shell level (${level}) too high, resetting to 1\n`);
  set("SHLVL", level < DEEPEST_LEVEL ? level : 1, EXPORTED);
  set("BASH", executable);
  set("BASH_VERSION", `${BASH_VERSION.slice(0, 3).join(".")}(${BASH_VERSION[3]})-${BASH_VERSION[4]}`);
  set("BASH_VERSINFO", new IndexedArray([...BASH_VERSION, MACHINE_TYPE]), INDEXED | READONLY);
  set("FDSH_VERSION", VERSION);
  set("IFS", " \t\n");
  set("COMP_WORDBREAKS", " \t\n\"'@><=;|&(:");
  set("OPTIND", 1, INTEGER);
  set("OPTERR", "1");
  set("PPID", shell.facts.hostPid ?? process.ppid, INTEGER | READONLY);
  supply("UID", userId, INTEGER | READONLY);
  supply("EUID", effectiveUserId, INTEGER | READONLY);
  supply("PATH", () => DEFAULT_PATH);
  supply("TERM", () => "dumb");
  supply("SHELL", () => accountOf()?.shell ?? "/bin/sh");
  supply("HOSTNAME", () => fromText(hostname()));
  supply("HOSTTYPE", () => HOST_TYPE);
  supply("MACHTYPE", () => MACHINE_TYPE);
  supply("OSTYPE", () => OS_TYPE);
  // PS4 can run commands, so root does not take it from the environment.
  if (effectiveUserId() === 0 || inherited("PS4") === undefined) set("PS4", "+ ");
  if (!shell.facts.interactive) for (const prompt of ["PS1", "PS2"]) shell.variables.remove(nameOf(prompt), 0);
  shell.progress.lastArgument = inherited("_") ?? executable;
  const ownName = inherited("BASH_ARGV0");
  if (ownName !== undefined) DYNAMIC_VARIABLES.BASH_ARGV0.write?.(shell, ownName);
  const seconds = Number.parseInt(inherited("SECONDS") ?? "", 10);
  if (seconds) shell.update({ secondsOrigin: now - seconds });
  for (const name in DYNAMIC_VARIABLES) set(name, undefined, (DYNAMIC_VARIABLES[name].flags ?? 0) | DYNAMIC);
  shell.variables.edit(nameOf("_")).flags = DYNAMIC;
  updateLocale(shell);
}
