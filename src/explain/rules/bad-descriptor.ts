import type { Flow, Step, Target, Visit } from "../flow/model.ts";
import { isExec, isNull, isWithin, lineageOf, nameOf, streamOf } from "../flow/queries.ts";
import { useOfStatus } from "../flow/status.ts";
import { targetIn } from "../flow/streams.ts";
import { argumentsOf } from "../programs/arguments.ts";
import { PRINTERS } from "../programs/behaviour.ts";
import { type Mistake, type Rule, replace } from "../rule.ts";
import { commandName, placeName, streamName } from "../wording.ts";

interface Use {
  readonly fd: number;
  readonly target: Target;
  readonly at: Mistake["at"];
  /** Undefined for a copy that is only kept. */
  readonly writes?: boolean;
}

const FAILS = 'fails with "Bad file descriptor"';

function usesOf(visit: Visit): Use[] {
  const { program, steps, node } = visit;
  const uses = steps.flatMap(({ operation, reopens, redirect, before, fd: slot }): Use[] => {
    const fd = operation && "from" in operation && operation.from !== slot ? operation.from : reopens;
    if (fd === undefined || fd < 0) return [];
    const writes = slot > 2 || reopens !== undefined ? undefined : slot > 0;
    return [{ fd, target: targetIn(before, fd), at: redirect, writes }];
  });
  const unit = program && /^(?:read|mapfile|readarray)$/.test(program.name) ? argumentsOf(program).given("u") : null;
  const own =
    unit && /^\d+$/.test(unit.symbolic)
      ? Number(unit.symbolic)
      : unit === undefined
        ? 0
        : PRINTERS.has(nameOf(visit))
          ? 1
          : undefined;
  if (own === undefined || steps.some(({ fd }) => fd === own)) return uses;
  return [...uses, { fd: own, target: streamOf(visit, own), at: unit?.word ?? node, writes: own === 1 && !unit }];
}

function isWrongWay(target: Target, writes: boolean): boolean {
  if (target.kind === "file")
    return target.mode !== "read-write" && (target.mode === "read") === writes && !target.key.startsWith("/dev/");
  return target.kind === "pipe" ? (target.end === "read") === writes : target.kind === "here" && writes;
}

function judge(
  { source }: Flow,
  visit: Visit,
  { fd, target, at, writes }: Use,
  ended?: { step: Step; visit: Visit },
): Mistake | undefined {
  const who = commandName(visit);
  if (target.kind === "closed") {
    const where = target.by ? ` by ${source.textOf(target.by)} on line ${source.lineOf(target.by)}` : "";
    return {
      visit,
      at,
      message: `${who} ${FAILS}: ${streamName(fd)} has been closed${where}.`,
      advice: "Close it after its last use, or open it again.",
    };
  }
  if (writes !== undefined && isWrongWay(target, writes)) {
    const opening = target.kind === "file" ? target.redirect : undefined;
    return {
      visit,
      at,
      message: `${who} ${FAILS}: ${streamName(fd)} is open on ${placeName(target)} only for ${writes ? "reading" : "writing"}.`,
      advice: `Open it for ${writes ? "writing" : "reading"}, or both ways with <>.`,
      edits: opening && [replace(opening, source.textOf(opening).replace(opening.operator, writes ? ">>" : "<"))],
    };
  }
  if (!ended || target.kind !== "inherited" || target.fd !== fd || visit.before.has(fd) || isWithin(visit, ended.visit))
    return;
  const scope = isExec(ended.visit) ? "in a subshell" : `for ${commandName(ended.visit)}`;
  return {
    visit,
    at,
    message: `${who} ${FAILS}: ${source.textOf(ended.step.redirect)} on line ${source.lineOf(ended.step.redirect)} opened fd ${fd} only ${scope}.`,
    advice: "Open it with exec in this shell, or around both commands.",
  };
}

export const rule: Rule = {
  name: "bad-descriptor",
  severity: "error",
  summary: "A descriptor is used when it is closed, or in the wrong direction",
  *find(flow) {
    const opened = new Map<number, { step: Step; visit: Visit }>();
    for (const visit of flow.visits) {
      if (visit.steps.length === 0 && !visit.program) continue;
      for (const use of usesOf(visit)) {
        const earlier = opened.get(use.fd);
        const mistake = judge(flow, visit, use, earlier);
        if (!mistake) continue;
        // `{ true >&3; } 2>/dev/null || …` asks whether it is open.
        const isProbe = /^(?:true|:|)$/.test(nameOf(visit)) || isNull(targetIn(visit.before, 2));
        if (isProbe && useOfStatus(flow, visit) === "tested") continue;
        const isUnplaced = lineageOf(visit).some(({ role }) => role === "uncalled" || role === "code");
        if (!isUnplaced || use.target.kind !== "inherited") yield mistake;
      }
      for (const step of visit.steps)
        if (step.fd > 2 && step.operation?.kind === "open") opened.set(step.fd, { step, visit });
    }
  },
};
