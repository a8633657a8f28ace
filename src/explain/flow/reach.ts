/** Which commands can use an open file or pipe, and which redirections lead up to a command. */
import type { Flow, Step, Target, View, Visit } from "./model.ts";
import { commandsIn, coreOf, isExec, lineageOf, partsOf } from "./queries.ts";

/** Those that do something themselves, as against a call that was followed or an assignment. */
export function actorsIn(flow: Flow, visit: Visit): Visit[] {
  return commandsIn(flow, visit).filter((each) => {
    const isFollowed = partsOf(each).length > 0 && !each.isOpaque;
    return !isFollowed && !isExec(each) && (each.words.length > 0 || each.steps.length > 0);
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
  const core = coreOf(visit);
  for (let outer = visit.parent; outer && coreOf(outer) === core; outer = outer.parent) steps.unshift(...outer.steps);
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
