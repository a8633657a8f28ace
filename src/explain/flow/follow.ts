/** Follows a whole script without running any of it. */
import { SyntaxProblem } from "../../syntax/problem.ts";
import { Source } from "../source.ts";
import { parseAsFarAsSound } from "./code.ts";
import type { Flow } from "./model.ts";
import { callFunction } from "./simple.ts";
import { INHERITED } from "./streams.ts";
import { symbolFor } from "./symbols.ts";
import { Walk } from "./walk.ts";

/** Traps and uncalled functions may run at any time, so nothing is taken for granted in them. */
function visitTheRest(walk: Walk): void {
  const atAnyTime = (run: () => void, view = INHERITED): void => {
    const prepared = (): void => {
      walk.state.variables.forgetAll();
      Object.assign(walk.state, { last: undefined, hasExited: false });
      run();
    };
    walk.fork(prepared, undefined, view);
  };
  const runPostponed = (): void => {
    for (let run = walk.postponed.shift(); run; run = walk.postponed.shift()) atAnyTime(run, walk.state.streams.view);
  };
  runPostponed();
  // A function that only a later one calls is best seen from that call. The set grows as nested ones are met.
  for (
    let left = [...walk.defined];
    left.length > 0;
    left = [...walk.defined].filter((each) => !walk.followed.has(each))
  ) {
    for (const definition of left.reverse()) {
      if (!walk.followed.has(definition)) atAnyTime(() => callFunction(walk, definition, "uncalled"));
    }
    runPostponed();
  }
}

export function follow(bytes: string): Flow {
  const source = new Source(bytes);
  const walk = new Walk(source);
  walk.state.variables.set(".", { symbolic: symbolFor("PWD") });
  if (/^#!.*\s-[a-zA-Z]*e/.test(bytes)) walk.state.variables.set("-errexit", { symbolic: "on" });
  try {
    const { list, problem } = parseAsFarAsSound(bytes, (offset) => offset);
    walk.visit(list, "step");
    visitTheRest(walk);
    const { visits } = walk;
    return { source, visits, commands: visits.filter(({ node }) => node.kind === "simple"), problem };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { source, visits: [], commands: [], problem: new SyntaxProblem("commands are nested too deeply", 0) };
  }
}
