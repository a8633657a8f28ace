// Runs the contenders of one piece of work in turn, checks that they agree, and takes medians.
import { spawnSync } from "node:child_process";

// Node reads this file of certificates at every start, which would be counted against it.
const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
// At the first level and on a socket, as zx starts it, bash would read the user's .bashrc for each call.
export const ENVIRONMENT = { ...inherited, LC_ALL: "C.UTF-8", SHLVL: "1" };

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The wall time of a whole process, in milliseconds, and what it printed. */
export function timed([program, ...args], cwd, allowedStatuses = [0]) {
  const start = performance.now();
  const { status, stdout, stderr, error } = spawnSync(program, args, {
    cwd,
    env: ENVIRONMENT,
    encoding: "utf8",
    maxBuffer: 1 << 28,
    stdio: ["ignore", "pipe", "pipe"],
  });
  const milliseconds = performance.now() - start;
  if (!allowedStatuses.includes(status))
    throw new Error(`${program} ${args.join(" ")} failed: ${error?.message ?? stderr}`);
  return { milliseconds, output: stdout };
}

/**
 * `work.contenders` maps names to commands. `work.result` gives what must be equal, by default the
 * output. With `work.timesItself`, the first line of the output is the time.
 */
export function compare(work, rounds, cwd) {
  const times = Object.fromEntries(Object.keys(work.contenders).map((name) => [name, []]));
  for (let round = 0; round < (work.rounds?.(rounds) ?? rounds); round++) {
    const results = new Map();
    for (const [name, command] of Object.entries(work.contenders)) {
      const { milliseconds, output } = timed(command, cwd, work.statuses);
      const [first, ...rest] = output.split("\n");
      times[name].push(work.timesItself ? Number(first) : milliseconds);
      results.set(name, work.result ? work.result(output) : work.timesItself ? rest.join("\n") : output);
    }
    if (new Set(results.values()).size > 1)
      throw new Error(`${work.name}: the results differ: ${JSON.stringify([...results]).slice(0, 500)}`);
  }
  // Each ratio is taken within a round, so that a slow spell of the machine hits both sides.
  const peers = Object.keys(times).filter((name) => name !== "fdsh");
  const ratioOf = (name) => median(times[name].map((time, round) => time / times.fdsh[round]));
  return {
    fdsh: median(times.fdsh),
    peers: peers.map((name) => ({ name, time: median(times[name]), ratio: ratioOf(name) })),
  };
}
