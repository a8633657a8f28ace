import type { Program } from "../flow/model.ts";
import { fileOpenedBy } from "../flow/queries.ts";
import { argumentsOf } from "../programs/arguments.ts";
import type { Rule } from "../rule.ts";

function placeholderOf(program: Program): string | undefined {
  if (program.name === "xargs") return argumentsOf(program).given("I")?.symbolic ?? "{}";
  return program.name === "find" || program.name === "parallel" ? "{}" : undefined;
}

export const rule: Rule = {
  name: "placeholder-redirect",
  severity: "error",
  summary: "A redirection uses the placeholder of find or xargs",
  *find({ commands }) {
    for (const visit of commands) {
      const { program, steps } = visit;
      const placeholder = program && placeholderOf(program);
      if (!program || !placeholder || /^[a-z]$/.test(placeholder)) continue;
      for (const step of steps.filter((each) => fileOpenedBy(each)?.name.text.includes(placeholder))) {
        yield {
          visit,
          at: step.redirect,
          message: `The shell opens one file that is really named ${step.value.text}, before ${program.name} starts.`,
          advice: `Let ${program.name} start a shell for each file: sh -c 'COMMAND "$1" >"$1.out"' sh ${placeholder}`,
        };
      }
    }
  },
};
