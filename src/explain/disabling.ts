/** `# fdsh-disable RULE…` comments. */
import type { Span } from "../syntax/spans.ts";
import type { Flow } from "./flow/model.ts";
import { spanOf } from "./source.ts";

const COMMENT = /(?<![^\s;&|(])#[ \t]*fdsh-disable(-file)?(?![\w-])[ \t=:]*([\w, \t-]*)/g;

interface Disabled extends Span {
  /** None means all. */
  readonly rules: readonly string[];
}

/** The same words inside quotes or a here-document are no comment. */
function textSpans({ visits }: Flow): Span[] {
  const values = visits.flatMap(({ words, steps }) => [...words, ...steps.map(({ value }) => value)]);
  const assigned = visits.flatMap(({ node }) => (node.kind === "simple" ? node.assignments : []));
  const words = [...values.map(({ word }) => word), ...assigned];
  return words.filter(({ text }) => text.includes("fdsh-disable") && !/[$<>=]\(/.test(text)).map(spanOf);
}

function endsByStart({ visits }: Flow): Map<number, number> {
  const spans = visits.filter(({ node }) => node.kind !== "list").map(({ node }) => spanOf(node));
  return new Map(spans.sort((a, b) => a.end - b.end).map(({ start, end }) => [start, end]));
}

/** After a command it covers that line, and on a line of its own the whole of the next command. */
function reachOf({ source }: Flow, commandEnds: ReadonlyMap<number, number>, offset: number): Span {
  const line = source.spanOfLine(source.lineAt(offset));
  if (source.slice({ start: line.start, end: offset }).trim() !== "") {
    let { start } = line;
    while (/(?:\\|\||&&)\n$/.test(source.bytes.slice(Math.max(start - 3, 0), start)))
      start = source.spanOfLine(source.lineAt(start - 1)).start;
    return { start, end: line.end };
  }
  const gap = /(?:\s|#[^\n]*)*/y;
  gap.lastIndex = line.end;
  const start = line.end + (gap.exec(source.bytes)?.[0].length ?? 0);
  const { end } = source.spanOfLine(source.lineAt(start));
  return { start, end: Math.max(end, commandEnds.get(start) ?? 0) };
}

export function disablingIn(flow: Flow): (rule: string, offset: number) => boolean {
  const { bytes } = flow.source;
  const comments = [...bytes.matchAll(COMMENT)];
  if (comments.length === 0) return () => false;
  const [texts, commandEnds] = [textSpans(flow), endsByStart(flow)];
  const disabled = comments
    .filter(({ index }) => !texts.some(({ start, end }) => start <= index && index < end))
    .map(({ 1: isForFile, 2: list, index }): Disabled => {
      const rules = list.split("--", 1)[0].match(/[\w-]+/g) ?? [];
      return { rules, ...(isForFile ? { start: 0, end: bytes.length } : reachOf(flow, commandEnds, index)) };
    });
  return (rule, offset) =>
    disabled.some(
      ({ start, end, rules }) => start <= offset && offset <= end && (rules.length === 0 || rules.includes(rule)),
    );
}
