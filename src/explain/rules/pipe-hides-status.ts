import type { Visit } from "../flow/model.ts";
import { coreOf, lineageOf, nameOf, nextOf, stagesOf } from "../flow/queries.ts";
import { reads, useOfStatus } from "../flow/status.ts";
import { isPassive, PRINTERS } from "../programs/behaviour.ts";
import { prepend, type Rule } from "../rule.ts";
import { commandName } from "../wording.ts";

function canFail(stage: Visit): boolean {
  const { program } = coreOf(stage);
  return (
    !program ||
    !(PRINTERS.has(program.name) || isPassive(program) || /^(?:yes|seq|date|true|env|set)$/.test(program.name))
  );
}

const LOOKERS = { read: "$? is", tested: "This tests", errexit: "set -e sees only" };

export const rule: Rule = {
  name: "pipe-hides-status",
  severity: "warning",
  summary: "The status that is looked at is that of a pipeline's last command",
  *find(flow) {
    for (const visit of flow.visits) {
      const stages = stagesOf(visit);
      const last = stages.length > 0 ? coreOf(stages[stages.length - 1]) : undefined;
      if (!last?.program || !isPassive(last.program) || visit.options.pipefail !== false) continue;
      const hidden = stages.slice(0, -1).find(canFail);
      const use = hidden && useOfStatus(flow, visit);
      if (!hidden || !use || (use === "errexit" && nameOf(last) !== "tee")) continue;
      // A group that ends in `echo $? >file` or the like is passing its status round the pipe.
      const next = lineageOf(visit).map(nextOf).find(Boolean);
      const around = [...flow.visits.slice(visit.index, next?.end ?? visit.parent?.end)];
      if (around.some((each) => reads(each, "PIPESTATUS") || (each.index < visit.end && reads(each, "?")))) continue;
      const statement = lineageOf(visit).find(
        ({ parent }) => parent?.node.kind === "list" && /^(?:step|branch)$/.test(parent.role),
      );
      yield {
        visit,
        at: visit.node,
        message: `${LOOKERS[use]} the status of ${commandName(last)}, so a failure of ${commandName(hidden)} goes unnoticed.`,
        advice: "Turn on pipefail, or look at ${PIPESTATUS[0]}.",
        edits: [prepend((statement ?? visit).node, "set -o pipefail; ")],
      };
    }
  },
};
