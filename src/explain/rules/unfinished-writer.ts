import type { Visit } from "../flow/model.ts";
import { areAlternatives, isExec, isOrdinary, isWithin, lineageOf, nameOf } from "../flow/queries.ts";
import { isEndless } from "../programs/behaviour.ts";
import { type FileUse, filesProbablyReadBy, filesWrittenBy, useOf } from "../programs/files.ts";
import { prepend, type Rule } from "../rule.ts";
import { commandName } from "../wording.ts";

/** The part of the script that writes on while the shell goes ahead. */
function detachedPartOf(visit: Visit): Visit | undefined {
  return lineageOf(visit).find(({ role, node, before }) => {
    const input = before.get(0);
    const isFed = role === "process" && input?.kind === "pipe" && input.pipe.reader?.node === node;
    return isFed || node.kind === "background";
  });
}

function filesNeededBy(visit: Visit): FileUse[] {
  const { program, node, words } = visit;
  if (program && isEndless(program)) return [];
  const isTest = node.kind === "conditional" || /^(?:test|\[)$/.test(nameOf(visit));
  if (isTest)
    return words
      .filter((_, index) => words[index - 1]?.text === "-s" || node.kind === "conditional")
      .map((word) => useOf(visit, word));
  return nameOf(visit) === "cp" ? words.slice(1, -1).map((word) => useOf(visit, word)) : filesProbablyReadBy(visit);
}

export const rule: Rule = {
  name: "unfinished-writer",
  severity: "warning",
  summary: "A file is read while a process substitution or a job may still be writing it",
  *find({ visits, source }) {
    const pending = new Map<string, { writer: Visit; part: Visit }>();
    for (const visit of visits) {
      // Any way of waiting is taken on trust, and so is a loop that looks again and again.
      if (/^(?:wait|sleep|flock|fg|kill)$/.test(nameOf(visit)) || visit.node.kind === "while" || visit.isOpaque) {
        for (const [key, { part }] of pending)
          if (
            !isWithin(visit, part.role === "process" ? (part.parent ?? part) : part) &&
            !(visit.node.kind === "while" && visit.parent?.node.kind === "redirected" && part.role === "process")
          )
            pending.delete(key);
      }
      for (const { key, name } of pending.size > 0 ? filesNeededBy(visit) : []) {
        const { writer, part } = pending.get(key) ?? {};
        const owner = part?.role === "process" ? part.parent : part;
        if (!writer || !part || !owner || isWithin(visit, owner) || areAlternatives(owner, visit) || isExec(owner))
          continue;
        // A pipe or a capture that the writer holds too is read to its end, which waits for the writer.
        const isAwaited = [...writer.streams.values()].some((held) =>
          held.kind === "capture"
            ? !isWithin(visit, held.owner)
            : held.kind === "pipe" &&
              held.end === "write" &&
              held.pipe.kind === "pipeline" &&
              held.pipe.writer &&
              isWithin(part, held.pipe.writer) &&
              !isWithin(visit, held.pipe.writer),
        );
        if (
          isAwaited ||
          lineageOf(visit).some(({ role }) => role === "uncalled") !==
            lineageOf(part).some(({ role }) => role === "uncalled")
        )
          continue;
        pending.delete(key);
        const statement = lineageOf(visit).findLast((outer) => outer.index >= owner.end) ?? visit;
        yield {
          visit,
          at: name.word,
          message: `${name.text} may be empty or incomplete here: the shell does not wait for the ${part.role === "process" ? ">(...)" : "background job"} on line ${source.lineOf(writer.node)}, in which ${commandName(writer)} writes it.`,
          advice: "Wait for it first.",
          edits: [prepend(statement.node, "wait $!; ")],
        };
      }
      const written = filesWrittenBy(visit).filter(({ key }) => isOrdinary(key));
      const part = written.length > 0 ? detachedPartOf(visit) : undefined;
      for (const { key } of written) if (part) pending.set(key, { writer: visit, part });
    }
  },
};
