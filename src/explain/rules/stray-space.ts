import type { Flow, Program, Step, Visit } from "../flow/model.ts";
import { copies, coreOf, nextOf } from "../flow/queries.ts";
import { takesValue } from "../programs/arguments.ts";
import { names } from "../programs/builtins.ts";
import { GREPS, isFileReader, scriptOf } from "../programs/files.ts";
import { between, type Mistake, type Rule, replace } from "../rule.ts";
import { spanOf } from "../source.ts";
import { commandName } from "../wording.ts";

const TAKE_NUMBERS = names(`
  echo printf seq sleep exit return shift kill wait test [ expr let factor yes cal vmstat iostat init telinit chvt
  renice ulimit umask set history dc numfmt tput stty usleep fg bg disown`);

const TAKE_NO_NUMBERS = names("make ls find which type rm mkdir cd cp mv du stat rmdir");

/** `head -n 2` and `seq 2` mean their number. */
function isOwnArgument(program: Program): boolean {
  const { name, args } = program;
  const before = args.at(-2)?.symbolic ?? "";
  if (TAKE_NUMBERS.has(name) || (GREPS.has(name) && scriptOf(program) === args.at(-1))) return true;
  if (!/^--?[A-Za-z][\w-]*$/.test(before)) return false;
  if (name === "find") return !/^-(?:print0?|delete|ls|empty)$/.test(before);
  return (
    takesValue(name, before.startsWith("--") ? before.slice(2) : before.slice(-1)) ??
    !/^(?:ls|rm|mkdir|cp|mv|cat)$/.test(name)
  );
}

function beforeOperator({ source }: Flow, visit: Visit, step: Step): Mistake | undefined {
  const { redirect, value } = step;
  const number = visit.words.find(
    ({ word }) =>
      /^[12]$/.test(word.text) &&
      /^[ \t]+$/.test(source.slice({ start: spanOf(word).end, end: spanOf(redirect).start })),
  );
  if (
    !number ||
    number === visit.words[0] ||
    redirect.fd !== undefined ||
    redirect.variable ||
    redirect.operator[0] !== ">"
  )
    return;
  const { program } = visit;
  const isCertain = number.text === "2" && copies(step, 1, 1);
  const repeatsStdout = visit.steps.some((other) => other !== step && other.fd === 1);
  if (!isCertain && !(repeatsStdout && number.text === "2")) {
    if (program && isOwnArgument(program)) return;
    const takesNone = program && (TAKE_NO_NUMBERS.has(program.name) || isFileReader(program));
    const looksLikeErrors = program && number.text === "2" && /^\/dev\/null$|err/i.test(value.text);
    if (!takesNone && !looksLikeErrors) return;
  }
  const effect = number.text === "2" ? `, and ${source.textOf(redirect)} acts on stdout, not stderr` : "";
  return {
    visit,
    at: between(number.word, redirect),
    message: `Because of the space, ${number.text} is an argument of ${commandName(visit)}${effect}.`,
    advice: "Remove the space.",
    edits: [{ start: spanOf(number.word).end, end: spanOf(redirect).start, text: "" }],
    isCertain,
  };
}

function insideAmpersand({ source }: Flow, visit: Visit): Mistake | undefined {
  const next = visit.node.kind === "background" ? nextOf(visit) : undefined;
  const redirect = next?.node.kind === "simple" && next.words.length === 0 ? next.steps[0]?.redirect : undefined;
  if (redirect?.operator[0] !== ">") return;
  const gap = { start: spanOf(visit.node).end, end: spanOf(redirect).start };
  if (!/^[ \t]+$/.test(source.slice(gap))) return;
  const written = source.textOf({ span: { start: gap.end, end: spanOf(next?.node ?? redirect).end } });
  return {
    visit,
    at: { span: { start: gap.start - 1, end: spanOf(redirect).end } },
    message: `The & ends the command: ${commandName(coreOf(visit))} runs in the background, and ${written} applies to nothing.`,
    advice: "Write &> without a space, or put the & last.",
    edits: [replace({ span: gap }, "")],
  };
}

/** These do not even parse. */
function insideOperator({ source, problem }: Flow): Mistake | undefined {
  if (!problem) return;
  const { start } = source.spanOfLine(source.lineAt(problem.offset));
  const before = /[<>]([ \t]+)$/.exec(source.slice({ start, end: problem.offset }));
  const after = /^(?:&[\d-]|>|<|\()/.exec(source.bytes.slice(problem.offset, problem.offset + 2));
  if (!before || !after) return;
  const gap = { start: problem.offset - before[1].length, end: problem.offset };
  return {
    at: { span: { start: gap.start - 1, end: gap.end + after[0].length } },
    message: "The space splits one operator in two, so the script stops here with a syntax error.",
    advice: "Remove the space.",
    edits: [replace({ span: gap }, after[0] === "(" ? ` ${before[0][0]}` : "")],
    isCertain: after[0][0] === "&",
  };
}

export const rule: Rule = {
  name: "stray-space",
  severity: "error",
  summary: "A space splits a redirection",
  find: (flow) =>
    [
      ...flow.commands.flatMap((visit) => visit.steps.map((step) => beforeOperator(flow, visit, step))),
      ...flow.visits.map((visit) => insideAmpersand(flow, visit)),
      insideOperator(flow),
    ].filter((mistake) => mistake !== undefined),
};
