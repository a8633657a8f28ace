import { quoteIfNeeded } from "../base/quoting.ts";
import { namesProgram } from "../commands/simple.ts";
import { type Builtin, BuiltinError, print } from "../shell/builtin.ts";
import { recall, remember, rememberAfresh } from "../shell/lookup.ts";
import { inBashOrder } from "../state/arrays.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { kindOf } from "../sys/metadata.ts";
import { takeFlags } from "./flags.ts";
import { printForEach } from "./operands.ts";

export const hash: Builtin = (shell, args, builtin) => {
  const flags = takeFlags(args, "dlp:rt", "hash [-lr] [-p pathname] [-dt] [name ...]");
  const { knownPrograms } = shell.definitions;
  if (!shell.options.hashall) throw new BuiltinError("hashing disabled");
  if (args.length === 0 && flags.lastOf("dt"))
    throw new BuiltinError(`-${flags.lastOf("dt")}: option requires an argument`);
  if (flags.has("r")) knownPrograms.clear();
  const asCommand = (name: string, path: string): string => `builtin hash -p ${path} ${name}\n`;
  const quoted = (text = ""): string => quoteIfNeeded(text, shell.locale.utf8);
  if (args.length === 0 && !flags.has("r")) {
    const names = inBashOrder(
      knownPrograms.entries().map(([name]) => name),
      256,
    );
    if (flags.has("l"))
      return print(shell, names.map((name) => asCommand(quoted(name), quoted(knownPrograms.get(name)?.path))).join(""));
    const rows = names.map(
      (name) => `${String(knownPrograms.get(name)?.hits).padStart(4)}\t${knownPrograms.get(name)?.path}\n`,
    );
    return print(
      shell,
      rows.length > 0 ? `hits\tcommand\n${rows.join("")}` : shell.options.posix ? "" : "hash: hash table empty\n",
    );
  }
  return printForEach(shell, builtin, args, (name) => {
    const missing = new BuiltinError(`${name}: not found`);
    const { p: given } = flags.values;
    if (flags.has("t")) {
      const path = recall(shell, name);
      if (path === undefined) throw missing;
      return flags.has("l") ? asCommand(name, path) : `${args.length > 1 ? `${name}\t` : ""}${path}\n`;
    }
    if (name.includes("/")) return "";
    if (given !== undefined) {
      if (kindOf(shell.folder.fd, given) === "folder")
        throw new BuiltinError(`${given}: ${describeErrno(Errno.EISDIR)}`);
      remember(shell, name, { path: given, hits: 0 });
    } else if (flags.has("d")) {
      if (!knownPrograms.delete(name) && shell.facts.hasHashed) throw missing;
    } else if (namesProgram(shell, name) && !rememberAfresh(shell, name)) throw missing;
    return "";
  });
};
