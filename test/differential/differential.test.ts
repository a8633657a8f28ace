/** Generated scripts must do the same under fdsh as under bash. See `samples` for a longer search. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { run } from "../support/run.ts";
import { samples } from "../unit/bash-oracle.ts";
import { arithmeticScript } from "./arithmetic.ts";
import { command, FUNCTIONS } from "./commands.ts";
import { VARIABLES, word } from "./words.ts";

const MARK = "<end of sample>";

/** One shell runs all the samples, each in a subshell and a folder of its own. */
async function compare(prelude: string, sampled: readonly string[], wrap: (code: string) => string): Promise<void> {
  const script = `${prelude}\n${sampled.map((code) => `${wrap(code)}\necho '${MARK}'\n`).join("")}`;
  const outcomes = await Promise.all((["bash", "fdsh"] as const).map((shell) => run(shell, script, { seconds: 170 })));
  // Inside a substitution, bash gives a failed redirection of a loop or a group the line of another command.
  const [bash, fdsh] = outcomes.map(({ stdout }) => stdout.replace(/line \d+/g, "line").split(MARK));
  expect(bash).toHaveLength(sampled.length + 1);
  const differences = sampled
    .map((code, index) => ({ code, bash: bash[index], fdsh: fdsh[index] }))
    .filter((each) => each.bash !== each.fdsh)
    .sort((a, b) => a.code.length - b.code.length)
    .map((each) => JSON.stringify(each));
  expect(differences.length, `\n${differences.slice(0, 12).join("\n")}\n`).toBe(0);
  expect(outcomes[1].stderr).toBe(outcomes[0].stderr);
}

test.concurrent("redirections, pipelines, subshells and substitutions", () =>
  compare(
    `${FUNCTIONS}\nseq 30 >input; value='two words'`,
    samples(command, 200),
    (code) =>
      `for file in a b out err three; do : >$file; done; ( ${code}; echo "status $?" ) >>out 2>>err 3>>three </dev/null; tail -n +1 a b out err three`,
  ));

test.concurrent("expansions, split into fields and joined", () => {
  const use = fc.constantFrom(
    "show %",
    "show %",
    "IFS=:; show %",
    'value=%; show "$value"',
    "array=(%); declare -p array",
  );
  const uses = fc
    .tuple(use, word)
    .map(([place, text]) => Buffer.from(place.replace("%", () => text)).toString("latin1"));
  const prelude = `${Buffer.from(VARIABLES).toString("latin1")}\nshow() { printf '<%s>' $# "$@"; }; touch a1 b.c`;
  return compare(prelude, samples(uses, 1000), (code) => `( ${code} ) 2>&1`);
});

test.concurrent("arithmetic on expanded numbers and subscripts", () =>
  compare("", samples(arithmeticScript, 1000), (code) => `( ${code} ) 2>&1`));
