/** The background children that a run leaves behind. Another fdsh goes on with their output, as a `tee` would. */
import { ShellError } from "../base/errors.ts";
import { quoteSingle } from "../base/quoting.ts";
import { startDetached } from "../commands/detached.ts";
import { NullFile } from "../descriptors/null-file.ts";
import { isNetworkPath } from "../descriptors/open.ts";
import { KernelFile, type OpenFile } from "../descriptors/open-file.ts";
import { slotNamedBy } from "../descriptors/operations.ts";
import { openNothing } from "../route/files.ts";
import { LOGS, ROUTE_OPTIONS } from "../route/options.ts";
import type { Routing } from "../route/routing.ts";
import { SLOT_OF, type Stream } from "../route/sink.ts";
import { closeSource, type Reader } from "../route/sources/source.ts";
import { NO_TRAPS, withAction } from "../shell/parts/traps.ts";
import type { Shell } from "../shell/shell.ts";
import { DEFAULT_OPTIONS } from "../state/options.ts";
import { parseWhole } from "../syntax/reader.ts";
import { setBlocking } from "../sys/files.ts";
import { kindOf } from "../sys/metadata.ts";
import { Signal } from "../sys/signal-names.ts";
import type { Call } from "./tool.ts";

/** These need to know how the script ends, or to end it, or to see its commands. */
export const NEED_THE_SCRIPT = [
  "quiet",
  "summary",
  "events",
  "failOn",
  "timeout",
  "idleTimeout",
  "where",
  "exactOrder",
];
/** What ends a script must not lose the last that it says. */
export const IGNORED_BY_LOGGER = [Signal.SIGHUP, Signal.SIGINT, Signal.SIGQUIT, Signal.SIGTERM];

const DONE_WITH = [...NEED_THE_SCRIPT, "truncate", "lock", "pty", "retry", "retryDelay"];
export const OUTPUTS = [1, 2];
const FIRST_SLOT = 3;

type Written = Call<unknown>["written"];

/** A copy of a lock or of a pipe's end would keep it open when the script has closed its own. */
export function keepOnly({ table }: Shell, kept: readonly number[]): void {
  for (const [fd] of [...table.entries()]) if (!kept.includes(fd)) table.set(fd, undefined);
}

function scriptFor(readers: readonly Reader[], words: readonly string[]): string {
  const closing = readers.map((_, index) => `${FIRST_SLOT + index}<&-`).join(" ");
  // A terminal reports its end as an error.
  const copies = readers.map(
    ({ stream }, index) =>
      `/bin/cat <&${FIRST_SLOT + index} ${stream === "stderr" ? ">&2" : ""} 2>/dev/null ${closing} &`,
  );
  return `builtin fdsh run --rest ${words.map(quoteSingle).join(" ")}\n${copies.join(" ")} exec ${closing}; builtin wait`;
}

/** For a slot of the run's shell: whether the second fdsh may go on writing to its file. */
type MayHold = (fd: number) => boolean;

/** Whoever reads a pipe or a socket to its end would have to wait for the child, and nobody waits for these. */
export const isFileOrDevice = (file: OpenFile | undefined): boolean =>
  file instanceof NullFile || (file instanceof KernelFile && (file.kind === "file" || file.kind === "device"));

/** The second fdsh opens a log anew, and has no slots of the first but its stdout and stderr. */
function canReopen({ shell }: Routing, path: string, mayHold: MayHold): boolean {
  const slot = slotNamedBy(path, shell.pid);
  if (slot) return OUTPUTS.includes(slot.fd) && mayHold(slot.fd);
  return !isNetworkPath(path) && kindOf(shell.folder.fd, path) !== "pipe";
}

function isKept(run: Routing, stream: Stream, mayHold: MayHold): boolean {
  const { log = [], [stream === "stdout" ? "logOut" : "logErr"]: own = [], syslog, notify } = run.options;
  const isLogged = [...log, ...own].some((path) => canReopen(run, path, mayHold));
  return isLogged || syslog !== undefined || notify !== undefined;
}

function wordsFor(run: Routing, written: Written, mayHold: MayHold): string[] {
  return written.flatMap(([name, word]) => {
    if (DONE_WITH.includes(name) || !(name in ROUTE_OPTIONS)) return [];
    const isLost = LOGS.some((log) => log === name) && !canReopen(run, word.slice(word.indexOf("=") + 1), mayHold);
    // Other options may need there to be a log.
    return isLost ? "--log=/dev/null" : word;
  });
}

export class LateOutput {
  private readonly readers: Reader[] = [];

  constructor(
    private readonly run: Routing,
    private readonly written: Written,
    private readonly mayHold: MayHold,
  ) {
    run.letGo = (source) => {
      for (const { stream, file } of source.openReaders())
        if (mayHold(SLOT_OF[stream]) || isKept(run, stream, mayHold))
          this.readers.push({ stream, file: file.retain() });
      closeSource(source);
    };
  }

  /** Call once the run has ended. */
  passOn(status: number): void {
    const { run, mayHold } = this;
    if (this.readers.length === 0) return;
    const logger = run.shell.fork();
    logger.options = DEFAULT_OPTIONS;
    logger.traps.actions = withAction(NO_TRAPS, IGNORED_BY_LOGGER, "");
    keepOnly(logger, OUTPUTS);
    for (const fd of OUTPUTS)
      if (!mayHold(fd) || (run.options.quiet && status === 0)) logger.table.set(fd, openNothing());
    const readers = this.readers.splice(0);
    for (const [index, { file }] of readers.entries()) {
      setBlocking(file.fd, true);
      logger.table.set(FIRST_SLOT + index, file);
    }
    try {
      startDetached(logger, parseWhole(scriptFor(readers, wordsFor(run, this.written, mayHold))));
    } catch (error) {
      if (!(error instanceof ShellError)) throw error;
      run.warn(`cannot go on with the output of background children: ${error.message}`);
    }
  }

  /** What has not been passed on is closed, so that its writers get SIGPIPE. */
  close(): void {
    for (const { file } of this.readers.splice(0)) file.release();
  }
}
