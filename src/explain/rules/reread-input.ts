import type { Flow, Target, Visit } from "../flow/model.ts";
import { commandsIn, isOrdinary, isWithin, nameOf } from "../flow/queries.ts";
import { stepThatOpened } from "../flow/reach.ts";
import { inputOfRead, readLoopsIn } from "../flow/read-loops.ts";
import { hasSymbolSince } from "../flow/symbols.ts";
import { filesNamedBy, filesWrittenBy } from "../programs/files.ts";
import { append, type Rule, remove } from "../rule.ts";
import { placeName } from "../wording.ts";

/** A loop may wait for its input to change, or change it itself. */
function mayChange(flow: Flow, loop: Visit, input: Target): boolean {
  const body = commandsIn(flow, loop).filter((visit) => visit.index >= (loop.children.at(-1)?.index ?? 0));
  if (body.some((visit) => nameOf(visit) === "sleep")) return true;
  if (input.kind === "here")
    return hasSymbolSince(input.content.symbolic, loop.firstSymbol) && input.content.captures.length === 0;
  if (input.kind !== "file") return false;
  const touches = (visit: Visit): boolean =>
    [...filesNamedBy(visit), ...filesWrittenBy(visit)].some(({ key }) => key === input.key);
  return !isOrdinary(input.key) || hasSymbolSince(input.key, loop.firstSymbol) || body.some(touches);
}

export const rule: Rule = {
  name: "reread-input",
  severity: "error",
  summary: "A loop opens its input anew for each read",
  *find(flow) {
    const { source } = flow;
    for (const { loop, read } of readLoopsIn(flow)) {
      const input = inputOfRead(read);
      const condition = loop.children.find(({ role }) => role === "condition");
      const step = condition && stepThatOpened(read, input, condition);
      const isPipedAnew =
        input.kind === "pipe" &&
        input.pipe.kind === "pipeline" &&
        input.pipe.writer &&
        isWithin(input.pipe.writer, loop);
      if ((!step && !isPipedAnew) || mayChange(flow, loop, input)) continue;
      yield {
        visit: read,
        at: step?.redirect ?? read.node,
        message: `The loop never ends: ${placeName(input)} is opened anew on each turn, so read gets the first line every time.`,
        advice: "Give the input to the whole loop.",
        edits:
          step && !step.redirect.delimiter
            ? [remove(source, step.redirect), append(loop.node, ` ${source.textOf(step.redirect)}`)]
            : undefined,
      };
    }
  },
};
