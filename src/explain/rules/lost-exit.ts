import { lineageOf, nameOf, nextOf, stagesOf } from "../flow/queries.ts";
import { reads, useOfStatus } from "../flow/status.ts";
import { append, type Rule } from "../rule.ts";

export const rule: Rule = {
  name: "lost-exit",
  severity: "warning",
  summary: "exit inside a piped loop ends only that loop",
  needsEveryCall: true,
  *find(flow) {
    for (const visit of flow.commands) {
      const { subshell, loop, program } = visit;
      if (nameOf(visit) !== "exit" || subshell?.reason !== "pipeline" || loop?.subshell !== subshell) continue;
      const stage = lineageOf(visit).findLast((outer) => outer.subshell === subshell);
      const pipeline = stage?.parent;
      const next = pipeline && nextOf(pipeline);
      if (!next || stagesOf(pipeline).at(-1) !== stage || (program?.args[0]?.text ?? "0") === "0") continue;
      if (
        useOfStatus(flow, pipeline) ||
        flow.visits.slice(next.index, next.end).some((each) => reads(each, "PIPESTATUS"))
      )
        continue;
      yield {
        visit,
        at: visit.node,
        message:
          `The script goes on at line ${flow.source.lineOf(next.node)}: a loop in a pipeline is a subshell, ` +
          "and exit ends only that.",
        advice: "Pass the status on after the loop.",
        edits: [append(pipeline.node, " || exit")],
      };
    }
  },
};
