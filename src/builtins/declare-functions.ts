/** `declare -f`, `export -f` and `readonly -f`. */
import type { Eventually } from "../base/eventually.ts";
import { BuiltinError, print } from "../shell/builtin.ts";
import type { ShellFunction } from "../shell/parts/definitions.ts";
import type { Shell } from "../shell/shell.ts";
import type { Flags } from "./flags.ts";
import { attributesOf, definitionOf } from "./listing.ts";
import { printForEach } from "./operands.ts";

export function declareFunctions(
  shell: Shell,
  builtin: string,
  flags: Flags,
  names: readonly string[],
): Eventually<number> {
  const wanted = flags.letters.replace(/[^rtx]/g, "");
  const describe = (each: ShellFunction): string => {
    const declaration = `declare -f${attributesOf(each)} ${each.definition.name}\n`;
    return flags.has("F") ? declaration : definitionOf(each) + (attributesOf(each) && declaration);
  };
  if (names.length === 0) {
    const all = shell.definitions.functions.sortedEntries().map(([, each]) => each);
    const matches = (each: ShellFunction): boolean =>
      wanted === "" || [...wanted].some((letter) => attributesOf(each).includes(letter));
    return print(shell, all.filter(matches).map(describe).join(""));
  }
  const isDeclare = builtin !== "export" && builtin !== "readonly";
  const unfit = [..."niAa"].find((letter) => flags.has(letter));
  if (unfit && isDeclare && !flags.has("p")) throw new BuiltinError(`-${unfit}: invalid option`);
  return printForEach(shell, builtin, names, (name) => {
    const found = shell.definitions.functions.get(name);
    if (!found && name.includes("=") && isDeclare) throw new BuiltinError("cannot use `-f' to make functions");
    if (!found)
      throw new BuiltinError(!isDeclare ? `${name}: not a function` : flags.has("p") ? `${name}: not found` : "");
    if (builtin === "export" && wanted.includes("x") && /[/=]/.test(name))
      throw new BuiltinError(`${name}: cannot export`);
    if (flags.has("p") && isDeclare) return describe(found);
    if (wanted !== "" || flags.removed !== "") {
      if (found.readonly && flags.removed.includes("r")) throw new BuiltinError(`${name}: readonly function`);
      const change = (letter: string, before?: boolean): boolean =>
        !flags.removed.includes(letter) && (wanted.includes(letter) || before === true);
      shell.definitions.functions.set(name, {
        ...found,
        readonly: change("r", found.readonly),
        traced: change("t", found.traced),
        exported: change("x", found.exported),
      });
      return "";
    }
    if (!flags.has("F")) return definitionOf(found);
    return shell.options.extdebug ? `${name} ${found.definition.line} ${found.source}\n` : `${name}\n`;
  });
}
