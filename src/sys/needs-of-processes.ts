/** The needs that concern waiting, programs and signals, each tried for real. */

import { type Ending, whenEnded } from "./children.ts";
import { close, Open, open, PROCESS_FOLDER, read, write } from "./files.ts";
import { cloneStarter } from "./linux/child-calls.ts";
import { clone3Starter } from "./linux/clone3.ts";
import { loopDescriptor } from "./linux/libuv.ts";
import { holdBackOptimiser, isOptimiserHeldBack, releaseOptimiser } from "./linux/optimiser.ts";
import { demand, type Need, orThrow, withPipe } from "./need.ts";
import { bytesInPipe } from "./pipes.ts";
import { processTable } from "./processes.ts";
import { READABLE, readiness, wayOfWaiting, whenReady } from "./readiness.ts";
import { HIGHEST_SIGNAL, Signal } from "./signal-names.ts";
import { canListenTo, hasUnseenEvents, sendSignal, setDisposition } from "./signals.ts";
import { bareLaunch, type Launch, spawn } from "./spawn.ts";
import { listenToWrites, takeWriteNotices } from "./write-order.ts";

const readable = (fd: number): Promise<void> => new Promise((resolve) => whenReady(fd, READABLE, resolve));

interface Cat {
  readonly pid: number;
  readonly way: string;
  readonly ended: Promise<Ending>;
}

/** A `cat` between two pipes, which is killed afterwards. `echoes` says whether it is still at work. */
function withCat<T>(
  changes: Partial<Launch>,
  use: (cat: Cat, echoes: () => Promise<boolean>) => Promise<T>,
): Promise<T> {
  return withPipe((input) =>
    withPipe(async (output) => {
      const pid = orThrow(spawn({ ...bareLaunch("/bin/cat", ["cat"], [input.reader, output.writer, 2]), ...changes }));
      let [way, hasEnded] = ["", false];
      const ended = new Promise<Ending>((resolve) => {
        way = whenEnded(pid, (ending) => {
          hasEnded = true;
          resolve(ending);
        });
      });
      const echoes = async (): Promise<boolean> => {
        orThrow(write(input.writer, Buffer.from("x")));
        let stop = (): void => {};
        await Promise.race([
          ended,
          new Promise<void>((resolve) => (stop = whenReady(output.reader, READABLE, resolve))),
        ]);
        stop();
        return readiness(output.reader, READABLE) !== 0 && read(output.reader, Buffer.alloc(8)) === 1;
      };
      try {
        return await use({ pid, way, ended }, echoes);
      } finally {
        if (!hasEnded) sendSignal(pid, Signal.SIGKILL);
        await ended;
      }
    }),
  );
}

async function hear(signal: number): Promise<void> {
  await new Promise<void>((resolve) => {
    setDisposition(signal, resolve);
    orThrow(sendSignal(process.pid, signal));
  });
  setDisposition(signal, "default");
}

export const NEEDS_OF_PROCESSES: readonly Need[] = [
  {
    name: "wait for a descriptor",
    attempt: () =>
      withPipe(async ({ reader, writer }) => {
        demand(readiness(reader, READABLE) === 0, "an empty pipe is called readable");
        setTimeout(() => write(writer, Buffer.from("abc")), 1);
        await readable(reader);
        demand(readiness(reader, READABLE) === READABLE && bytesInPipe(reader) === 3, "a pipe's bytes are not seen");
        return wayOfWaiting() ?? "";
      }),
  },
  {
    name: "start a program",
    async attempt() {
      const root = orThrow(open(PROCESS_FOLDER, "/", Open.read | Open.folder));
      const isRunning = await withCat({ path: "bin/cat", folder: root }, (_, echoes) => echoes()).finally(() =>
        close(root),
      );
      demand(isRunning, "it did not get its descriptors");
      return clone3Starter() ? "clone3, and calls made in the child" : "posix_spawn";
    },
  },
  {
    name: "wait for a child",
    attempt: () =>
      withCat({}, async ({ pid, way, ended }) => {
        sendSignal(pid, Signal.SIGTERM);
        demand((await ended).signal === Signal.SIGTERM, "its status is wrong");
        return way;
      }),
  },
  {
    name: "have a program ignore a signal",
    attempt: () =>
      withCat({ ignoredSignals: [Signal.SIGTERM] }, async ({ pid }, echoes) => {
        sendSignal(pid, Signal.SIGTERM);
        demand(await echoes(), "the signal ended it");
        return cloneStarter() ? "calls made in the child" : "ignoring it here for a moment";
      }),
  },
  {
    name: "find a process's children",
    attempt: () =>
      withCat({ environment: { others: ["FDSH_MARK=1"] } }, async ({ pid }, echoes) => {
        await echoes();
        const table = processTable();
        const entry = table.list("FDSH_MARK=1").find((each) => each.pid === pid);
        demand(entry?.parent === process.pid, `${table.way} does not show a child`);
        return `${table.way}, ${entry?.isMarked ? "with" : "without"} environments`;
      }),
  },
  {
    name: "catch a signal",
    async attempt() {
      await hear(Signal.SIGUSR2);
      if (loopDescriptor() < 0) return "the runtime's listeners";
      setDisposition(Signal.SIGUSR2, () => {});
      sendSignal(process.pid, Signal.SIGUSR2);
      // Another thread may be the one to take it.
      for (const end = Date.now() + 1000; !hasUnseenEvents(); )
        demand(Date.now() < end, "libuv's descriptor stays silent");
      const hasRealtime = canListenTo(HIGHEST_SIGNAL);
      if (hasRealtime) await hear(HIGHEST_SIGNAL);
      return `the runtime's listeners, and libuv for ${hasRealtime ? "real-time signals and " : ""}those not yet told`;
    },
  },
  {
    name: "order the writes to two pipes",
    attempt: () =>
      withPipe(({ reader, writer }) => {
        let notices = 0;
        const stop = listenToWrites(reader, writer, { onWrite: () => notices++, onNews() {} });
        for (const text of ["a", "b"]) orThrow(write(writer, Buffer.from(text)));
        if (stop) takeWriteNotices();
        const isExact = notices === 2;
        stop?.();
        return isExact ? "a signal for each write" : "the order in which they are read";
      }),
  },
  {
    name: "spare a short script the optimiser",
    attempt() {
      holdBackOptimiser();
      const way = isOptimiserHeldBack() ? "V8's flags" : "not needed, or not possible";
      releaseOptimiser();
      return way;
    },
  },
];
