/** Loops of the form `while read …`. */
import { argumentsOf } from "../programs/arguments.ts";
import type { Flow, Target, Visit } from "./model.ts";
import { commandsIn, lineageOf, nameOf, nextOf, streamOf } from "./queries.ts";
import { unknown } from "./streams.ts";

export function inputOfRead(read: Visit): Target {
  const unit = (read.program && argumentsOf(read.program).given("u")?.symbolic) ?? "0";
  return /^\d+$/.test(unit) ? streamOf(read, Number(unit)) : unknown();
}

export function* readLoopsIn(flow: Flow): Iterable<{ loop: Visit; read: Visit }> {
  for (const loop of flow.visits) {
    if (loop.node.kind !== "while") continue;
    const read = commandsIn(flow, loop.children[0]).find((visit) => nameOf(visit) === "read" && visit.loop === loop);
    if (read) yield { loop, read };
  }
}

/** Whether `break`, `exit` or `return` is sure to follow it, or follows when it succeeds. */
export function leavesLoopAfter(visit: Visit, loop: Visit): boolean {
  const leaves = (next: Visit): boolean => /^(?:break|exit|return)$/.test(nameOf(next));
  if (visit.program?.wrappers[0]?.name === "exec") return true;
  return lineageOf(visit).some((outer) => {
    if (outer.index <= loop.index) return false;
    const { parent } = outer;
    if (parent?.node.kind === "and-or" && parent.node.operators.at(-1) === "&&") return parent.children.some(leaves);
    if (outer.role === "condition" && parent?.node.kind === "if") return parent.children[1].children.some(leaves);
    for (let next = nextOf(outer); next; next = nextOf(next)) if (leaves(next)) return true;
    return false;
  });
}
