/** Which commands can use an open file or pipe, and which redirections lead up to a command. */
import type { Flow, Step, Target, View, Visit } from "./model.ts";
import { isExec, lineageOf, partsOf, solePartOf, visitsIn } from "./queries.ts";

/** Those that may read or write, as against a call that was followed or an assignment. `time` writes too. */
export function actorsIn(flow: Flow, visit: Visit): Visit[] {
  return visitsIn(flow, visit).filter((each) => {
    const { node, words, steps, isOpaque } = each;
    if (node.kind !== "simple") return node.kind === "select" || (node.kind === "pipeline" && node.timed);
    const isFollowed = partsOf(each).length > 0 && !isOpaque;
    return !isFollowed && !isExec(each) && words.length + steps.length > 0;
  });
}

export function mayHold({ streams }: Visit, target: Target): boolean {
  return [...streams.values()].some(
    (held) =>
      held === target || (held.kind === "unknown" && (held.choices.length === 0 || held.choices.includes(target))),
  );
}

/** The step that took a slot away from `target`, in this command or around it. */
export function stepThatReplaced(visit: Visit | undefined, fd: number, target: Target): Step | undefined {
  if (!visit) return undefined;
  const step = visit.steps.find(({ before, after }) => before.get(fd) === target && after.get(fd) !== target);
  return step ?? stepThatReplaced(visit.parent, fd, target);
}

/** Its own steps, after those of the groups that hold nothing else, or of an `exec` just before it. */
export function stepsLeadingTo(visit: Visit): Step[] {
  const { previous } = visit;
  if (isExec(visit) && previous && isExec(previous)) return [...previous.steps, ...visit.steps];
  const steps = [...visit.steps];
  for (let inner = visit; inner.parent && solePartOf(inner.parent) === inner; inner = inner.parent)
    steps.unshift(...inner.parent.steps);
  return steps;
}

/** The step at or under `limit` that first put this file in the command's table. */
export function stepThatOpened(visit: Visit, target: Target, limit: Visit): Step | undefined {
  const holds = (view: View): boolean => [...view.values()].includes(target);
  return lineageOf(visit)
    .filter(({ index }) => index >= limit.index)
    .flatMap(({ steps }) => steps)
    .find(({ before, after }) => holds(after) && !holds(before));
}
