/** Builtins that choose what a name runs: `command`, `builtin`, `exec` and `enable`. */
import { ShellError } from "../base/errors.ts";
import { after } from "../base/eventually.ts";
import { runProgram } from "../commands/program.ts";
import { setTrap } from "../processes/dispositions.ts";
import { isOwnProgram } from "../processes/interpreter.ts";
import { failureToRun } from "../processes/programs.ts";
import { type Builtin, BuiltinError, callBuiltin, findBuiltin, print, SPECIAL_BUILTINS } from "../shell/builtin.ts";
import { withMistakesShielded } from "../shell/diagnostics.ts";
import { exitWith } from "../shell/flow.ts";
import { findProgram, isExecutable, remember, STANDARD_PATH, searchProgram } from "../shell/lookup.ts";
import { NORMAL } from "../shell/parts/control.ts";
import { ON_EXIT } from "../shell/parts/traps.ts";
import type { Shell } from "../shell/shell.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { kindOf } from "../sys/metadata.ts";
import { takeFlags } from "./flags.ts";
import { forEachOperand } from "./operands.ts";
import { describeCommands } from "./type.ts";

export const command: Builtin = (shell, args, builtin) => {
  const flags = takeFlags(args, "pvV", "command [-pVv] command [arg ...]");
  const searchPath = flags.has("p") ? STANDARD_PATH : undefined;
  const style = flags.lastOf("vV");
  if (style)
    return describeCommands(shell, builtin, args, {
      style: style === "v" ? "reusable" : "sentence",
      showsWholePath: style === "V",
      searchPath,
    });
  if (args.length === 0) return 0;
  const [name] = args;
  const found = findBuiltin(shell, name);
  if (found) {
    const call = () => callBuiltin(shell, found, name, args.slice(1), false);
    return shell.progress.conditionDepth === 0 ? call() : withMistakesShielded(shell, call);
  }
  const path = searchPath && !name.includes("/") ? searchProgram(shell, name, searchPath) : undefined;
  if (searchPath && !name.includes("/") && !path) throw new ShellError(`${name}: command not found`, "command", 127);
  if (path && shell.options.hashall) remember(shell, name, { path, hits: 1 });
  return runProgram(shell, args, { path });
};

export const builtin: Builtin = (shell, args) => {
  takeFlags(args, "", "builtin [shell-builtin [arg ...]]");
  if (args.length === 0) return 0;
  const found = findBuiltin(shell, args[0]);
  if (!found) throw new BuiltinError(`${args[0]}: not a shell builtin`);
  return callBuiltin(shell, found, args[0], args.slice(1));
};

/** What `exec` gives the kernel, and so what a script sees as `$0`. */
function wholePath({ facts }: Shell, path: string): string {
  return path.startsWith("/") || facts.pwd === "" ? path : `${facts.pwd}/${path.replace(/^\.\//, "")}`;
}

/** Says why a program cannot take the shell's place, while there is still a shell to go on. */
function refuse(shell: Shell, name: string, path: string | undefined): number {
  if (path === undefined) {
    shell.complain(`exec: ${name}: not found`);
    return 127;
  }
  const kind = kindOf(shell.folder.fd, path);
  const whole = wholePath(shell, path);
  const { message, status } = failureToRun(shell, whole, kind ? -Errno.EACCES : -Errno.ENOENT);
  shell.complain(message);
  if (kind)
    shell.complain(`exec: ${whole}: cannot execute: ${describeErrno(kind === "folder" ? Errno.EISDIR : Errno.EACCES)}`);
  return status;
}

/** The folder may have been moved since the shell entered it. */
function reachable(shell: Shell, path: string): string {
  return isExecutable(shell, wholePath(shell, path)) ? wholePath(shell, path) : path;
}

export const exec: Builtin = (shell, args) => {
  const flags = takeFlags(args, "cla:", "exec [-cl] [-a name] [command [argument ...]] [redirection ...]");
  if (args.length === 0) return 0;
  const path = findProgram(shell, args[0]);
  const argv = args.with(0, `${flags.has("l") ? "-" : ""}${flags.values.a ?? args[0]}`);
  const canRun = path !== undefined && (isExecutable(shell, path) || isOwnProgram(shell, path));
  const status = canRun
    ? runProgram(shell, argv, {
        path: reachable(shell, path),
        replaces: true,
        environment: flags.has("c") ? [] : undefined,
      })
    : refuse(shell, args[0], path);
  const survives = !shell.parent && !shell.role.wasSent && (shell.options.execfail || shell.facts.interactive);
  return after(status, (settled) => {
    if (survives || shell.control.flow !== NORMAL) return settled;
    // bash has given up its traps by the time that a program which it has found fails to start.
    if (path !== undefined) setTrap(shell, ON_EXIT, undefined);
    return exitWith(shell, settled);
  });
};

export const enable: Builtin = (shell, args, name) => {
  const flags = takeFlags(args, "adnpsf:", "enable [-a] [-dnps] [-f filename] [name ...]");
  if (flags.has("f") || flags.has("d")) throw new BuiltinError("loadable builtins are not supported by fdsh", 2);
  const { builtins } = shell.runtime.host;
  if (args.length === 0) {
    const names = [...builtins.keys()].sort().filter((each) => !flags.has("s") || SPECIAL_BUILTINS.has(each));
    const shown = names.filter((each) => flags.has("a") || !findBuiltin(shell, each) === flags.has("n"));
    return print(shell, shown.map((each) => `enable ${findBuiltin(shell, each) ? "" : "-n "}${each}\n`).join(""));
  }
  return forEachOperand(shell, name, args, (each) => {
    if (!builtins.has(each)) throw new BuiltinError(`${each}: not a shell builtin`);
    const others = shell.facts.disabledBuiltins.filter((disabled) => disabled !== each);
    shell.update({ disabledBuiltins: flags.has("n") ? [...others, each] : others });
  });
};
