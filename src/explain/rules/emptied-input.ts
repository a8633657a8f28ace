import { compilePattern } from "../../expand/pattern/pattern.ts";
import type { Flow, Visit } from "../flow/model.ts";
import { fileOpenedBy, isExec, isOrdinary, isWithin, lineageOf, nameOf, stagesOf } from "../flow/queries.ts";
import { actorsIn } from "../flow/reach.ts";
import { pathKey } from "../flow/symbols.ts";
import { type FileUse, filesProbablyReadBy, filesWrittenBy } from "../programs/files.ts";
import { append, type Mistake, type Rule, remove, replace } from "../rule.ts";
import { spanOf } from "../source.ts";
import { commandName } from "../wording.ts";

const asBytes = (key: string): string => key.replaceAll("\ue000", "\x01").replaceAll("\ue001", "\x02");

function covers(reader: Visit, { key, name }: FileUse, written: FileUse): boolean {
  if (name.glob === undefined) return key === written.key;
  const [patterns, names] = [pathKey(reader.folder, name.glob), written.key].map((path) => asBytes(path).split("/"));
  const matches = (pattern: string, index: number): boolean =>
    (names[index][0] !== "." || pattern[0] === ".") && compilePattern(pattern, 0).matches(names[index]);
  return patterns.length === names.length && patterns.every(matches);
}

/** The visits that run while this one's file is open or is being opened, itself included. */
function rivalsOf(flow: Flow, writer: Visit, written: FileUse): Visit[] {
  const own = flow.visits.slice(writer.index, writer.end).filter((visit) => {
    const inner = lineageOf(visit).find(({ parent }) => parent === writer);
    // Arguments, and the targets of earlier redirections, are expanded before the file is opened.
    return (
      inner?.role !== "capture" ||
      [...inner.before.values()].some((held) => held.kind === "file" && held.name === written.name)
    );
  });
  const stage = lineageOf(writer).find(({ role, parent }) => role === "stage" && parent && stagesOf(parent).length > 0);
  // A stage that first reads all of its input, as `{ x=$(cat); echo "$x" >f; }` does, opens the file late enough.
  const startsAtOnce = stage && (isWithin(stage, writer) || actorsIn(flow, stage)[0] === writer);
  return stage?.parent && startsAtOnce ? [...flow.visits.slice(stage.parent.index, stage.index), ...own] : own;
}

/** Reading a log that the same block has been writing is sound, and so is reading a file that has been removed. */
function isMeant(flow: Flow, writer: Visit, reader: Visit, written: FileUse): boolean {
  if (reader === writer || !isWithin(reader, writer)) return false;
  const holds = ({ streams }: Visit, fds: number[]) =>
    fds.some((fd) => {
      const held = streams.get(fd);
      return held?.kind === "file" && held.name === written.name;
    });
  const earlier = actorsIn(flow, writer).filter(({ end }) => end <= reader.index);
  const isCopied = holds(reader, [1]) && nameOf(reader) !== "grep" && nameOf(reader) !== "tail";
  return !isCopied && earlier.some((visit) => holds(visit, [1, 2]));
}

function describe({ source }: Flow, writer: Visit, written: FileUse, reader: Visit, read: FileUse): Mistake {
  const [name, file, who] = [written.name.text, source.textOf(written.name.word), commandName(reader)];
  const step = writer.steps.find((each) => fileOpenedBy(each)?.name === written.name);
  const mistake = { visit: writer, at: step?.redirect ?? written.name.word };
  if (read.name.glob !== undefined) {
    return {
      ...mistake,
      message: `${read.name.text} can match ${name} itself, so ${who} may read the output that is being written.`,
      advice: "Write the output where the pattern does not match it.",
    };
  }
  if (!written.empties) {
    return {
      ...mistake,
      message: `${who} reads ${name} while its own output is added to it, and may never reach the end.`,
      advice: "Write to another file first.",
    };
  }
  const piped =
    step?.fd === 1 ? [remove(source, step.redirect), append(writer.node, ` | fdsh save ${file}`)] : undefined;
  const isLoneTee = !step && writer.words.length === 2;
  return {
    ...mistake,
    message: isWithin(reader, writer)
      ? `${name} is emptied before ${who} reads it, so its contents are lost.`
      : `${name} is emptied as the pipeline starts, most likely before ${who} has read it, so its contents are lost.`,
    advice: "Write to another file and rename it, or let fdsh save do that.",
    edits: isLoneTee ? [replace(writer.words[0].word, "fdsh save")] : piped,
  };
}

function findFor(flow: Flow, writer: Visit, written: FileUse): Mistake | undefined {
  const step = writer.steps.find((each) => fileOpenedBy(each)?.name === written.name);
  if (!isOrdinary(written.key) || step?.redirect.operator === "<>" || (!written.empties && (step?.fd ?? 1) !== 1))
    return;
  for (const reader of rivalsOf(flow, writer, written)) {
    // Only a program that copies as it reads can chase its own output.
    if (!written.empties && !(reader === writer && /^(?:cat|sed|awk|grep|cut|tr)$/.test(nameOf(reader)))) continue;
    const read = filesProbablyReadBy(reader).find((use) => covers(reader, use, written));
    if (
      read &&
      spanOf(read.name.word).start !== spanOf(written.name.word).start &&
      !isMeant(flow, writer, reader, written)
    )
      return describe(flow, writer, written, reader, read);
  }
}

export const rule: Rule = {
  name: "emptied-input",
  severity: "error",
  summary: "A file is written by the command or pipeline that reads it",
  find: (flow) =>
    flow.visits
      .filter((visit) => !isExec(visit) || visit.steps.length > 1)
      .flatMap((writer) => filesWrittenBy(writer).map((written) => findFor(flow, writer, written)))
      .filter((mistake) => mistake !== undefined),
};
