import type { Flow, Target, Visit } from "../flow/model.ts";
import { commandsIn, isOrdinary, isWithin, nameOf } from "../flow/queries.ts";
import { stepThatOpened } from "../flow/reach.ts";
import { inputOfRead, readLoopsIn } from "../flow/read-loops.ts";
import { hasSymbolSince } from "../flow/symbols.ts";
import { filesNamedBy, filesWrittenBy } from "../programs/files.ts";
import { append, type Rule, remove } from "../rule.ts";
import { placeName } from "../wording.ts";

/** A loop may wait for its input to change, or change it itself. */
function mayChange(flow: Flow, loop: Visit, read: Visit, input: Target): boolean {
  const rest = commandsIn(flow, loop).filter(({ index }) => index >= read.end);
  if (rest.some((visit) => nameOf(visit) === "sleep")) return true;
  if (input.kind === "here")
    return hasSymbolSince(input.content.symbolic, loop.firstSymbol) && input.content.captures.length === 0;
  if (input.kind !== "file") return false;
  const touched = rest.flatMap((visit) => [...filesNamedBy(visit), ...filesWrittenBy(visit)]);
  return (
    !isOrdinary(flow, input.key) ||
    hasSymbolSince(input.key, loop.firstSymbol) ||
    touched.some(({ key }) => key === input.key)
  );
}

function isPipedWithin(input: Target, loop: Visit): boolean {
  const writer = input.kind === "pipe" && input.pipe.kind === "pipeline" ? input.pipe.writer : undefined;
  return writer !== undefined && isWithin(writer, loop);
}

export const rule: Rule = {
  name: "reread-input",
  severity: "error",
  summary: "A loop opens its input anew for each read",
  *find(flow) {
    const { source } = flow;
    for (const { loop, read } of readLoopsIn(flow)) {
      const input = inputOfRead(read);
      const redirect = stepThatOpened(read, input, loop)?.redirect;
      if ((!redirect && !isPipedWithin(input, loop)) || mayChange(flow, loop, read, input)) continue;
      yield {
        visit: read,
        at: redirect ?? read.node,
        message:
          `The loop never ends: ${placeName(input)} is opened anew on each turn, ` +
          "so read gets the first line every time.",
        advice: "Give the input to the whole loop.",
        edits:
          redirect && !redirect.delimiter
            ? [remove(source, redirect), append(loop.node, ` ${source.textOf(redirect)}`)]
            : undefined,
      };
    }
  },
};
