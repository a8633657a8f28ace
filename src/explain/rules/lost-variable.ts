import type { Read, Subshell, Visit, Write } from "../flow/model.ts";
import { areAlternatives, lineageOf, nameOf, stagesOf } from "../flow/queries.ts";
import { append, type Edit, type Rule } from "../rule.ts";
import { type Source, spanOf } from "../source.ts";

const SETTINGS = /^(?:_|IFS|PATH|HOME|LANG|LC_\w+|TZ|TMPDIR|CDPATH|PS\d|OPT\w+|REPLY|DISPLAY|TERM)$/;

const PLACES: Readonly<Record<Subshell["reason"], string>> = {
  pipeline: "a stage of a pipeline",
  capture: "$(...)",
  process: "a process substitution",
  parentheses: "( )",
  background: "a background job",
  foreign: "another shell",
};

/** The outermost visit of the subshell that the reader is not in. */
function boundaryOf(writer: Visit, reader: Visit): Visit {
  const shared = new Set(lineageOf(reader).map(({ subshell }) => subshell));
  return lineageOf(writer).findLast(({ subshell }) => !shared.has(subshell)) ?? writer;
}

/** A subshell is also the way to change a variable for a while. */
function isKeptInOnPurpose({ visit, name, wasRead }: Write, { mayBeSet }: Read, { subshell, index }: Visit): boolean {
  if (SETTINGS.test(name) || /^(?:unset|local)$/.test(nameOf(visit))) return true;
  const isExplicit = subshell?.reason === "parentheses" || subshell?.reason === "capture";
  const mayBeSetOutside = mayBeSet || name === name.toUpperCase();
  if (nameOf(visit) === "export") return isExplicit && visit.parent?.children.at(-1) !== visit;
  const isLoopVariable = visit.node.kind === "for" || nameOf(visit) === "read";
  // A function for plain sh has no `local`, and borrows global names.
  const isInCall = lineageOf(visit).some((outer) => outer.role === "call" && outer.index > index);
  return wasRead && (isExplicit ? mayBeSetOutside : (isLoopVariable || isInCall) && mayBeSet);
}

function feedFromSubstitution(source: Source, stage: Visit): Edit[] | undefined {
  const stages = stage.parent ? stagesOf(stage.parent) : [];
  if (stages.at(-1) !== stage) return undefined;
  const { start } = spanOf(stages[0].node);
  const feed = source.slice({ start, end: spanOf(stages[stages.length - 2].node).end });
  return [{ start, end: spanOf(stage.node).start, text: "" }, append(stage.node, ` < <(${feed})`)];
}

export const rule: Rule = {
  name: "lost-variable",
  severity: "warning",
  summary: "A variable is set in a subshell and read outside it",
  *find({ visits, source }) {
    const reported = new Set<Write>();
    for (const visit of visits) {
      for (const read of visit.reads) {
        const { lost, name, word } = read;
        if (!lost || reported.has(lost) || areAlternatives(lost.visit, visit)) continue;
        const boundary = boundaryOf(lost.visit, visit);
        if (!boundary.subshell || isKeptInOnPurpose(lost, read, boundary)) continue;
        reported.add(lost);
        const edits = lost.visit.subshell === boundary.subshell ? feedFromSubstitution(source, boundary) : undefined;
        yield {
          visit,
          at: word,
          message: `${name} does not have the value that line ${source.lineOf(lost.visit.node)} gave it: that was in ${PLACES[boundary.subshell.reason]}, which is a subshell with its own variables.`,
          advice: edits
            ? "Feed the command from a process substitution, or use shopt -s lastpipe."
            : "Set it in this shell, or print the value and capture it.",
          edits,
        };
      }
    }
  },
};
