import type { Step } from "../flow/model.ts";
import { fileOpenedBy, isNull, nameOf, slotsSetBy, streamOf } from "../flow/queries.ts";
import { between, type Rule, remove, replace } from "../rule.ts";
import { placeName, streamName } from "../wording.ts";

function isUsedBy(later: Step, { fd }: Step): boolean {
  const { operation, reopens, value } = later;
  // A substitution in a later target is started with the table as it then is.
  return (
    !operation ||
    ("from" in operation && operation.from === fd) ||
    reopens === fd ||
    value.pipe !== undefined ||
    value.captures.length > 0
  );
}

export const rule: Rule = {
  name: "overridden-redirect",
  severity: "warning",
  summary: "A later redirection of the same stream undoes an earlier one",
  *find({ visits, source }) {
    for (const visit of visits) {
      const { steps, node, words } = visit;
      // `: >a >b` empties both files, which is all that it is for.
      if (steps.length < 2 || (node.kind === "simple" && (words.length === 0 || /^(?::|true)$/.test(nameOf(visit)))))
        continue;
      for (const [index, step] of steps.entries()) {
        const { operation, redirect, fd, after } = step;
        if (!operation || operation.kind === "close" || step.failure || slotsSetBy(step).length > 1 || !redirect.span)
          continue;
        const next = steps.slice(index + 1).find((later) => isUsedBy(later, step) || slotsSetBy(later).includes(fd));
        const [lost, final] = [after.get(fd), streamOf(visit, fd)];
        if (!next || !lost || !slotsSetBy(next).includes(fd) || next.failure) continue;
        if (isUsedBy(next, step) || placeName(lost) === placeName(final) || (isNull(lost) && isNull(final))) continue;
        // The wrong order and the stray space have rules of their own.
        if ("from" in operation && (operation.from === fd || slotsSetBy(next).length > 1)) continue;
        if (
          redirect.fd === undefined &&
          /\s[12]\s+$/.test(
            source.bytes.slice(Math.max((next.redirect.span?.start ?? 0) - 4, 0), next.redirect.span?.start),
          )
        )
          continue;
        const [first, second] = [fileOpenedBy(step), fileOpenedBy(next)];
        const canTee =
          fd === 1 && first && second && !isNull(first) && next === steps[index + 1] && next === steps.at(-1);
        const tee = `| tee ${first?.mode === "append" ? "-a " : ""}${source.textOf(redirect.target)} ${source.textOf(next.redirect)}`;
        yield {
          visit,
          at: redirect,
          message:
            `${source.textOf(redirect)} is undone by ${source.textOf(next.redirect) || "|&"}: ${streamName(fd)} ` +
            `${fd === 0 ? "comes only from" : "goes only to"} ${placeName(final)}.`,
          advice: fd === 0 ? "Keep one, or join the inputs with cat." : "Keep one, or use tee to write to both.",
          edits: [canTee ? replace(between(redirect, next.redirect), tee) : remove(source, redirect)],
        };
      }
    }
  },
};
