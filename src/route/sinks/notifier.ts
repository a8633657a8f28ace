import { openText } from "../../descriptors/pipe.ts";
import { runToEnd } from "../../shell/subshell.ts";
import type { Routing } from "../routing.ts";
import type { Chunk, Sink } from "../sink.ts";
import { scriptWork } from "../work.ts";

/** Past this many bytes of lines that wait for their turn, the command waits too. */
const LONGEST_QUEUE = 1 << 16;

/** Runs the script once for each line that it is given, in order, beside the command. */
export function notifier(run: Routing, script: string): Sink {
  const work = scriptWork(script, []);
  let queue = Promise.resolve();
  let queued = 0;
  let hasReported = false;
  const notify = async (line: string): Promise<void> => {
    const subshell = run.shell.fork(true);
    subshell.table.set(0, openText(`${line}\n`));
    const { status } = await runToEnd(subshell, work);
    if (status !== 0 && !hasReported) run.warn(`the notify script ended with status ${status}`);
    hasReported ||= status !== 0;
  };
  return {
    write({ text }: Chunk) {
      queued += text.length;
      queue = queue.then(async () => {
        for (const line of text.replace(/\n$/, "").split("\n")) if (!run.stoppedBy) await notify(line);
        queued -= text.length;
      });
      return queued > LONGEST_QUEUE ? queue : undefined;
    },
    flush: () => queue,
  };
}
