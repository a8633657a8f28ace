import type { Flow, Visit } from "../flow/model.ts";
import { fileOpenedBy, isNull, streamOf } from "../flow/queries.ts";
import { actorsIn, mayHold, stepThatReplaced } from "../flow/reach.ts";
import { isSilent } from "../programs/behaviour.ts";
import { type Rule, remove, replace } from "../rule.ts";
import { commandName, placeName } from "../wording.ts";

/** `if $(cmd >/dev/null)` and `ignored=$(cmd >log)` want only the status. */
function isValueUsed(read: ReadonlySet<string>, capture: Visit, variable: string | undefined): boolean {
  const { parent } = capture;
  if (variable !== undefined) return read.has(variable) || !/^(?:_|dummy|ignored?|junk|unused)$/i.test(variable);
  return !(parent?.node.kind === "simple" && parent.words[0]?.captures.includes(capture));
}

function variablesReadIn({ visits }: Flow): ReadonlySet<string> {
  return new Set(visits.flatMap(({ reads }) => reads.map(({ name }) => name)));
}

export const rule: Rule = {
  name: "empty-capture",
  severity: "warning",
  summary: "Nothing can reach a command substitution",
  needsEveryCall: true,
  *find(flow) {
    const { source } = flow;
    const read = variablesReadIn(flow);
    for (const visit of flow.visits) {
      const capture = visit.role === "capture" ? visit.before.get(1) : undefined;
      if (capture?.kind !== "capture" || !isValueUsed(read, visit, capture.variable)) continue;
      const actors = actorsIn(flow, visit);
      const isMute = (actor: Visit): boolean =>
        actor.program !== undefined && isSilent(actor.program) && streamOf(actor, 2) !== capture;
      if (actors.length === 0 || actors.some((actor) => mayHold(actor, capture) && !isMute(actor))) continue;
      const empty = `${capture.variable ?? "The substitution"} is always empty`;
      const actor = actors.findLast((each) => stepThatReplaced(each, 1, capture));
      const step = stepThatReplaced(actor, 1, capture);
      const last = actors[actors.length - 1];
      if (actor && step) {
        const file = fileOpenedBy(step);
        const canTee = file && !isNull(file) && step === actor.steps.at(-1) && step.redirect.operator[0] === ">";
        const tee = `| tee ${file?.mode === "append" ? "-a " : ""}${source.textOf(step.redirect.target)}`;
        const errors = actor.steps.find(({ operation, fd }) => fd === 2 && operation?.kind === "copy");
        const reordered = errors && [
          replace(step.redirect, source.textOf(errors.redirect)),
          replace(errors.redirect, source.textOf(step.redirect)),
        ];
        yield {
          visit,
          at: step.redirect,
          message: `${empty}: the output of ${commandName(actor)} goes to ${placeName(streamOf(actor, 1))}.`,
          advice: errors
            ? "To capture only the errors, put 2>&1 first."
            : "Use tee to keep it in both, or drop one of them.",
          edits: reordered ?? [canTee ? replace(step.redirect, tee) : remove(source, step.redirect)],
        };
      } else if (/grep$/.test(commandName(last))) {
        yield {
          visit,
          at: last.node,
          message: `${empty}: grep -q prints nothing.`,
          advice: "Test the status of grep itself, or drop -q.",
        };
      }
    }
  },
};
