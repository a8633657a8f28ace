// Time and memory at one size and at ten times that. Each script takes its size as $1, and states its own in a comment.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { median, timed } from "./measure.mjs";
import { FDSH } from "./works.mjs";

const FOLDER = fileURLToPath(new URL("scaling/", import.meta.url));
const REPORT_PEAK = 'while read -r key size _; do [[ $key != VmHWM: ]] || echo "$size"; done </proc/$$/status';

/** Runs code, and gives its time and the peak memory of the process. */
export function footprint(code, args, cwd, rounds = 3) {
  const runs = Array.from({ length: rounds }, () =>
    timed([FDSH, "-c", `${code}\n${REPORT_PEAK}`, "fdsh", ...args], cwd),
  );
  return {
    milliseconds: median(runs.map(({ milliseconds }) => milliseconds)),
    mebibytes: median(runs.map(({ output }) => Number(output.trim().split("\n").at(-1)) / 1024)),
  };
}

export function* scalings(cwd) {
  for (const name of readdirSync(FOLDER).sort()) {
    const size = Number(/^# size: (\d+)$/m.exec(readFileSync(FOLDER + name, "utf8"))[1]);
    const [small, large] = [size, size * 10].map((count) =>
      footprint('. "$1" "$2"', [FOLDER + name, String(count)], cwd),
    );
    yield { name, size, small, large };
  }
}
