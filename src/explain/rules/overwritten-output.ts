import type { FileTarget, Flow, Step, Visit } from "../flow/model.ts";
import {
  commandsIn,
  empties,
  fileOpenedBy,
  isExec,
  isOrdinary,
  isWithin,
  lineageOf,
  nameOf,
  nextOf,
} from "../flow/queries.ts";
import { actorsIn } from "../flow/reach.ts";
import { leavesLoopAfter } from "../flow/read-loops.ts";
import { hasSymbolSince } from "../flow/symbols.ts";
import { PRINTERS } from "../programs/behaviour.ts";
import { names } from "../programs/builtins.ts";
import { type FileUse, filesNamedBy, filesWrittenBy, isFileReader } from "../programs/files.ts";
import { append, type Edit, type Mistake, type Rule, replace } from "../rule.ts";

/** Any other program may open the file by a name that it knows. */
const SELF_CONTAINED = names(
  "echo printf read test [ : true false let local declare continue shift date seq basename dirname expr tr tee",
);

function isSelfContained({ program, words }: Visit): boolean {
  return program ? SELF_CONTAINED.has(program.name) || isFileReader(program) : words.length === 0;
}

function stepFor({ steps }: Visit, { name }: FileUse): Step | undefined {
  return steps.find((step) => fileOpenedBy(step)?.name === name);
}

function appending({ source }: Flow, visit: Visit, use: FileUse): Edit[] {
  const redirect = stepFor(visit, use)?.redirect;
  if (!redirect) return visit.program ? [append(visit.program.word.word, " -a")] : [];
  return [replace(redirect, source.textOf(redirect).replace(/>[|&]?/, ">>"))];
}

function writesNothing(visit: Visit): boolean {
  const { node, words } = visit;
  const isBlank = PRINTERS.has(nameOf(visit)) && words.slice(1).every(({ text }) => text === "" || text === "-n");
  return (
    isExec(visit) ||
    isBlank ||
    (node.kind === "simple" && /^(?::|true|)$/.test(words[0]?.text ?? "")) ||
    words[1]?.text === "/dev/null"
  );
}

/** A file that holds only the latest state is meant to be replaced. */
const STATE_FILE = /status|state|progress|pid|lock|last|latest|current|heartbeat|stamp|checkpoint|count/i;

function inLoop(flow: Flow, visit: Visit, use: FileUse): Mistake | undefined {
  const { loop } = visit;
  if (
    !loop ||
    hasSymbolSince(use.key, loop.firstSymbol) ||
    STATE_FILE.test(use.name.text) ||
    leavesLoopAfter(visit, loop)
  )
    return;
  const inside = flow.visits.slice(loop.index, loop.end);
  const isOver =
    loop.node.kind !== "while" ||
    commandsIn(flow, loop.children[0]).some((each) => /^(?:read|\[|test)$/.test(nameOf(each))) ||
    /^(?:arithmetic|conditional)$/.test(loop.children[0].children[0]?.node.kind ?? "");
  if (!isOver || (isWithin(visit, loop.children[0]) && loop.node.kind === "while")) return;
  if (
    inside.some(
      (each) =>
        nameOf(each) === "sleep" ||
        each.isOpaque ||
        (!(each === visit && nameOf(each) === "tee") && filesNamedBy(each).some(({ key }) => key === use.key)),
    )
  )
    return;
  const whole = lineageOf(visit).find(({ parent }) => parent?.node.kind !== "pipeline") ?? visit;
  if (actorsIn(flow, loop).some((actor) => actor.index >= whole.end && !isSelfContained(actor))) return;
  if (loop.node.kind === "for" && loop.words.length === 1 && loop.words[0].isLiteral) return;
  return {
    visit,
    at: stepFor(visit, use)?.redirect ?? use.name.word,
    message: `${use.name.text} is emptied on every turn of the loop, so only the last turn's output is kept.`,
    advice: "Append to it, or redirect the whole loop.",
    edits: appending(flow, visit, use),
  };
}

function byNextCommand(flow: Flow, visit: Visit, use: FileUse): Mistake | undefined {
  const next =
    visit.parent?.node.kind === "and-or" && visit.parent.node.operators.every((operator) => operator === "&&")
      ? visit.parent.children[visit.parent.children.indexOf(visit) + 1]
      : nextOf(visit);
  const again = next && filesWrittenBy(next).find(({ key, empties }) => key === use.key && empties);
  const file: FileTarget | undefined = next?.steps.map(fileOpenedBy).find((each) => each?.name === again?.name);
  if (!next || !again || !file || !empties(file) || writesNothing(next) || STATE_FILE.test(use.name.text)) return;
  if (stepFor(visit, use)?.fd !== 1 || stepFor(next, again)?.fd !== 1) return;
  if (flow.visits.slice(next.index, next.end).some((each) => filesNamedBy(each).some(({ key }) => key === use.key)))
    return;
  return {
    visit: next,
    at: stepFor(next, again)?.redirect ?? again.name.word,
    message: `This empties ${use.name.text} again, so what the command before wrote there is lost.`,
    advice: "Append to it.",
    edits: appending(flow, next, again),
  };
}

export const rule: Rule = {
  name: "overwritten-output",
  severity: "warning",
  summary: "A file is emptied again before anything has read it",
  *find(flow) {
    for (const visit of flow.visits) {
      for (const use of filesWrittenBy(visit)) {
        if (!isOrdinary(use.key) || writesNothing(visit)) continue;
        const mistake = (use.empties ? inLoop(flow, visit, use) : undefined) ?? byNextCommand(flow, visit, use);
        if (mistake) yield mistake;
      }
    }
  },
};
