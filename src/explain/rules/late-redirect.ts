import { coreOf, isNull, nameOf, streamOf } from "../flow/queries.ts";
import { actorsIn } from "../flow/reach.ts";
import { isSame, targetIn } from "../flow/streams.ts";
import { PRINTERS } from "../programs/behaviour.ts";
import { DECLARERS } from "../programs/builtins.ts";
import { append, type Rule, remove } from "../rule.ts";
import { commandName, placeName } from "../wording.ts";

export const rule: Rule = {
  name: "late-redirect",
  severity: "warning",
  summary: "A redirection outside $(...) does not reach the command inside",
  *find(flow) {
    const { source } = flow;
    for (const visit of flow.commands) {
      const { words, steps, before, children } = visit;
      const onlyAssigns = words.length === 0 || DECLARERS.has(nameOf(visit));
      if (!onlyAssigns && !PRINTERS.has(nameOf(visit))) continue;
      const step = steps.find((each) => each.before.get(2) !== each.after.get(2) || (onlyAssigns && each.fd === 0));
      if (!step?.redirect.span) continue;
      const fd = step.fd === 0 ? 0 : 2;
      // `echo "$(date)" >>log 2>&1` is a habit, and so is hiding the failure of a write.
      if (!onlyAssigns && (steps.length > 1 || step.fd !== 2)) continue;
      const unreached = children.find(
        (inner) =>
          inner.role === "capture" &&
          actorsIn(flow, inner).some((actor) => isSame(streamOf(actor, fd), targetIn(before, fd))),
      );
      if (
        !unreached ||
        isNull(targetIn(before, fd)) ||
        (!onlyAssigns && /^(?:date|basename|dirname|pwd)$/.test(commandName(unreached)))
      )
        continue;
      const [written, who, old] = [
        source.textOf(step.redirect),
        commandName(unreached),
        placeName(targetIn(before, fd)),
      ];
      const inner = coreOf(unreached);
      yield {
        visit,
        at: step.redirect,
        message:
          `${fd === 0 ? `${who} still reads ${old}` : `The errors of ${who} still go to ${old}`}: ` +
          `$(...) has already run when ${written} is applied.`,
        advice: "Put the redirection inside the substitution.",
        edits:
          inner.node.span && !step.redirect.delimiter
            ? [append(inner.node, ` ${written}`), remove(source, step.redirect)]
            : undefined,
      };
    }
  },
};
