import { ShellError } from "../base/errors.ts";
import { parseDecimal } from "../expand/arithmetic/integers.ts";
import { assign, ReadonlyError } from "../expand/assign.ts";
import { type Builtin, BuiltinError } from "../shell/builtin.ts";
import { endsOnMistakes, say } from "../shell/diagnostics.ts";
import { variableText } from "../shell/settings.ts";
import { nameOf } from "../state/names.ts";
import { READONLY } from "../state/variables.ts";
import { isIdentifier } from "../syntax/names.ts";
import { invalidName, takeFlags } from "./flags.ts";
import { unsetWhole } from "./unset.ts";

const USAGE = "getopts optstring name [arg ...]";
const [OPTIND, OPTARG] = [nameOf("OPTIND"), nameOf("OPTARG")];

interface Found {
  readonly letter: string;
  readonly argument?: string;
  readonly problem?: string;
  /** Where the next call starts: the word, counted from 1, and the letter in it. */
  readonly index: number;
  readonly offset: number;
  readonly ended?: boolean;
}

function nextOption(known: string, words: readonly string[], index: number, offset: number): Found {
  const word = index <= words.length ? words[index - 1] : "";
  const at = offset > 0 && offset < word.length ? offset : 1;
  if (word[0] !== "-" || word === "-" || word === "--")
    return {
      letter: "?",
      index: Math.min(word === "--" ? index + 1 : index, words.length + 1),
      offset: 0,
      ended: true,
    };
  const letter = word[at];
  const rest = word.slice(at + 1);
  const plain: Found = { letter, index: rest === "" ? index + 1 : index, offset: rest === "" ? 0 : at + 1 };
  const failure = (silent: string, problem: string): Found =>
    known[0] === ":"
      ? { ...plain, letter: silent, argument: letter }
      : { ...plain, letter: "?", problem: `${problem} -- ${letter}` };
  if (letter === ":" || !known.includes(letter)) return failure("?", "illegal option");
  if (known[known.indexOf(letter) + 1] !== ":") return plain;
  if (rest !== "") return { letter, argument: rest, index: index + 1, offset: 0 };
  return index < words.length
    ? { letter, argument: words[index], index: index + 2, offset: 0 }
    : failure(":", "option requires an argument");
}

export const getopts: Builtin = (shell, args) => {
  takeFlags(args, "", USAGE);
  if (args.length < 2) throw new BuiltinError("", 2, USAGE);
  const [known, name, ...given] = args;
  const index = Math.max(Number(parseDecimal(variableText(shell, "OPTIND") ?? "") ?? 1), 1);
  const found = nextOption(known, given.length > 0 ? given : shell.positional, index, shell.facts.optionOffset);
  assign(shell, OPTIND, found.index);
  if (found.offset !== shell.facts.optionOffset) shell.update({ optionOffset: found.offset });
  const isFixed = (shell.variables.get(OPTARG)?.flags ?? 0) & READONLY;
  if (isFixed && (found.argument !== undefined || (!found.ended && found.letter !== "?")))
    shell.tolerate(new ReadonlyError(OPTARG).message);
  else if (found.argument !== undefined) assign(shell, OPTARG, found.argument);
  else if (!found.ended && found.letter !== "?") shell.variables.force(OPTARG, undefined);
  else unsetWhole(shell, { name: OPTARG, variable: shell.variables.get(OPTARG) });
  if (found.problem && variableText(shell, "OPTERR") !== "0") say(shell, `${shell.facts.name}: ${found.problem}\n`);
  if (!isIdentifier(name)) throw invalidName(name);
  try {
    assign(shell, nameOf(name), found.letter);
  } catch (error) {
    throw error instanceof ReadonlyError && !endsOnMistakes(shell)
      ? new ShellError(error.message, "command", 2)
      : error;
  }
  return found.ended ? 1 : 0;
};
