import { nameOf } from "../flow/queries.ts";
import { actorsIn } from "../flow/reach.ts";
import { useOfStatus } from "../flow/status.ts";
import { isPassive } from "../programs/behaviour.ts";
import { DECLARERS, names } from "../programs/builtins.ts";
import { append, prepend, type Rule, replace } from "../rule.ts";
import { commandName } from "../wording.ts";

/** Nobody counts on `set -e` to catch a failure of these. */
const DEPENDABLE = names(
  "echo printf date pwd dirname basename readlink realpath which uname id whoami hostname nproc tput cd true",
);

export const rule: Rule = {
  name: "local-hides-status",
  severity: "warning",
  summary: "local, export or declare hides the status of a command substitution",
  *find(flow) {
    const { source } = flow;
    for (const visit of flow.commands) {
      const { words, children, node } = visit;
      const declarer = nameOf(visit);
      const capture = DECLARERS.has(declarer) ? children.findLast(({ role }) => role === "capture") : undefined;
      const word = capture && words.find(({ captures }) => captures.includes(capture))?.word;
      const use = word && useOfStatus(flow, visit);
      if (!capture || word?.kind !== "assignment" || !use) continue;
      const last = actorsIn(flow, capture).at(-1);
      const program = last?.program;
      const isDependable = program && (DEPENDABLE.has(program.name) || (isPassive(program) && program.name !== "cat"));
      if (use === "errexit" && isDependable) continue;
      // In a chain of `&&`, nobody is asking about this link in particular.
      if (
        use === "tested" &&
        visit.parent?.node.kind === "and-or" &&
        !visit.parent.node.operators.includes("||") &&
        isDependable
      )
        continue;
      const isLate = declarer === "readonly" || words.some(({ text }) => /^-\w*r/.test(text));
      const assignment = source.textOf(word);
      yield {
        visit,
        at: word,
        message:
          `${use === "errexit" ? "set -e sees" : use === "read" ? "$? is" : "This tests"} the status of ` +
          `${declarer}, which is 0 even when ${commandName(last)} fails.`,
        advice: "Declare and assign in two commands.",
        edits: [
          replace(word, word.name),
          isLate ? prepend(node, `${assignment} && `) : append(node, `; ${assignment}`),
        ],
      };
    }
  },
};
