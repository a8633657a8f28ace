/** Runs the rules over a flow, and makes the corrections that are certain. */
import type { Span } from "../syntax/spans.ts";
import type { Command } from "../syntax/tree.ts";
import { disablingIn } from "./disabling.ts";
import { follow } from "./flow/follow.ts";
import type { Flow, Visit } from "./flow/model.ts";
import { lineageOf } from "./flow/queries.ts";
import { applyEdits, type Edit, keptApart, type Mistake, type Rule } from "./rule.ts";
import { RULES } from "./rules/index.ts";
import { decode, type Source, spanOf } from "./source.ts";
import type { Finding } from "./types.ts";

export const SYNTAX = "syntax";

/** One correction can bring another mistake to light. */
const MOST_ROUNDS = 50;
/** Nobody reads a corrected line that is longer, and a minified script would be copied for each finding. */
const LONGEST_CORRECTION = 4000;

export interface Found {
  readonly finding: Finding;
  readonly span: Span;
  readonly edits: readonly Edit[];
  /** The lines that the edits change, as they should be. */
  readonly changes: readonly { readonly line: number; readonly text: string }[];
}

function countVisits({ visits }: Flow): Map<Command, number> {
  const counts = new Map<Command, number>();
  for (const { node } of visits) counts.set(node, (counts.get(node) ?? 0) + 1);
  return counts;
}

function changesBy(source: Source, edits: readonly Edit[]): Found["changes"] {
  const runs: { first: number; last: number; edits: Edit[] }[] = [];
  for (const edit of edits.toSorted((a, b) => a.start - b.start)) {
    const [first, last, run] = [source.lineAt(edit.start), source.lineAt(edit.end), runs.at(-1)];
    if (run && first <= run.last) Object.assign(run, { last: Math.max(last, run.last), edits: [...run.edits, edit] });
    else runs.push({ first, last, edits: [edit] });
  }
  return runs.flatMap(({ first, last, edits }) => {
    const span = { start: source.spanOfLine(first).start, end: source.spanOfLine(last).end };
    if (span.end - span.start > LONGEST_CORRECTION) return [];
    const lines = decode(applyEdits(source.slice(span), edits, span.start)).split("\n");
    return lines.map((text, index) => ({ line: first + index, text }));
  });
}

function toFound(source: Source, { name, severity }: Pick<Rule, "name" | "severity">, mistake: Mistake): Found {
  const { at, message, advice, isCertain = false } = mistake;
  const edits = (mistake.edits ?? []).map((edit) => keptApart(source, edit));
  const [start, end] = [source.positionAt(spanOf(at).start), source.positionAt(spanOf(at).end)];
  const oneLine = (text: string): string => decode(text).replace(/\s*\n\s*/g, " ");
  const changes = changesBy(source, edits);
  const finding = {
    rule: name,
    severity,
    ...start,
    endLine: end.line,
    endColumn: end.column,
    message: oneLine(message),
    advice: oneLine(advice),
    ...(changes.length > 0 && { corrected: changes.map(({ text }) => text).join("\n") }),
    fixable: isCertain && edits.length > 0,
  };
  return { finding, span: spanOf(at), edits, changes };
}

/** In quoted code an edit may need quoting of its own. */
function isQuoted(visit: Visit): boolean {
  return lineageOf(visit).some(({ role }) => role === "code" || role === "foreign");
}

function mistakesBy(rule: Rule, flow: Flow, visitCounts: ReadonlyMap<Command, number>): Mistake[] {
  const byPlace = new Map<number, { mistake: Mistake; visits: Set<Visit | undefined>; isCertain: boolean }>();
  for (const mistake of rule.find(flow)) {
    const place = spanOf(mistake.at).start;
    const same = byPlace.get(place) ?? { mistake, visits: new Set(), isCertain: true };
    same.visits.add(mistake.visit);
    same.isCertain &&= mistake.isCertain === true;
    byPlace.set(place, same);
  }
  return [...byPlace.values()].flatMap(({ mistake, visits, isCertain }) => {
    const { visit } = mistake;
    const isAlways = !visit || visits.size >= (visitCounts.get(visit.node) ?? 0);
    if (rule.needsEveryCall && !isAlways) return [];
    return { ...mistake, isCertain: isCertain && isAlways && !(visit && isQuoted(visit)) };
  });
}

export function findMistakes(flow: Flow): Found[] {
  const { source, problem, dataStart = Infinity } = flow;
  const [isDisabled, visitCounts] = [disablingIn(flow), countVisits(flow)];
  const all = RULES.flatMap((rule) => mistakesBy(rule, flow, visitCounts).map((mistake) => ({ rule, mistake })));
  const found = all
    .filter(({ mistake }) => spanOf(mistake.at).start < dataStart)
    .filter(({ rule, mistake }) => !mistake.visit || !isDisabled(rule.name, spanOf(mistake.at).start))
    .map(({ rule, mistake }) => toFound(source, rule, mistake));
  // A mistake without a visit is a rule's own account of the syntax error.
  if (problem && dataStart === Infinity && all.every(({ mistake }) => mistake.visit)) {
    const start = Math.min(problem.offset, source.bytes.trimEnd().length);
    const at = { span: { start, end: Math.min(start + 1, source.spanOfLine(source.lineAt(start)).end) } };
    const advice = "Nothing from this command on has been checked.";
    found.push(toFound(source, { name: SYNTAX, severity: "error" }, { at, message: problem.message, advice }));
  }
  return found.sort((a, b) => a.finding.line - b.finding.line || a.finding.column - b.finding.column);
}

export function findingsIn(flow: Flow): Finding[] {
  return findMistakes(flow).map(({ finding }) => finding);
}

function editsThatFit(found: readonly Found[]): Edit[][] {
  let reached = -1;
  return found.flatMap(({ finding, edits }) => {
    if (!finding.fixable || edits.some(({ start }) => start <= reached)) return [];
    reached = Math.max(...edits.map(({ end }) => end));
    return [[...edits]];
  });
}

/** Gives the flow of the corrected script, and how many corrections were made. */
export function fix(original: Flow): { flow: Flow; count: number } {
  let [flow, count] = [original, 0];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const corrections = editsThatFit(findMistakes(flow));
    if (corrections.length === 0) break;
    const next = follow(applyEdits(flow.source.bytes, corrections.flat()));
    const soundLines = ({ problem, source }: Flow): number => (problem ? source.lineAt(problem.offset) : Infinity);
    if (soundLines(next) < soundLines(flow)) break;
    [flow, count] = [next, count + corrections.length];
  }
  return { flow, count };
}
