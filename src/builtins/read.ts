import { later } from "../base/eventually.ts";
import { runPendingTraps } from "../commands/traps.ts";
import { type Input, whenReadable } from "../descriptors/input.ts";
import { KernelFile } from "../descriptors/open-file.ts";
import { Interrupted, pause } from "../descriptors/waiting.ts";
import { isAssociative, resolve } from "../expand/access.ts";
import { parseDecimal } from "../expand/arithmetic/integers.ts";
import { assign, assignArray, assignReference } from "../expand/assign.ts";
import { withLiteralKeys } from "../expand/references.ts";
import { watchSignals } from "../processes/dispositions.ts";
import { type Builtin, BuiltinError } from "../shell/builtin.ts";
import { say } from "../shell/diagnostics.ts";
import { NORMAL } from "../shell/parts/control.ts";
import { variableText } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { type Name, nameOf } from "../state/names.ts";
import { isIdentifier, parseReference, type Reference } from "../syntax/names.ts";
import { describeErrno, Errno } from "../sys/errno.ts";
import { READABLE, readiness } from "../sys/readiness.ts";
import { Signal } from "../sys/signal-names.ts";
import { type InputMode, isTerminal, setInputMode } from "../sys/terminal.ts";
import { countFrom, type Flags, invalidName, takeFlags } from "./flags.ts";
import { delimiterFrom, inputFile, readError } from "./input-file.ts";
import { splitLine } from "./read-fields.ts";
import { InputRecord } from "./read-record.ts";

const USAGE =
  "read [-ers] [-a array] [-d delim] [-i text] [-n nchars] [-N nchars] [-p prompt] [-t timeout] [-u fd] [name ...]";
const LONGEST_TIMER_MS = 2 ** 31 - 1;
const [REPLY, TMOUT] = [nameOf("REPLY"), nameOf("TMOUT")];

type Outcome = ReturnType<InputRecord["fill"]> | "late" | { readonly signal: number };

function timeoutSeconds(shell: Shell, written: string | undefined): number {
  if (written === undefined)
    return shell.variables.get(TMOUT) ? Number(parseDecimal(variableText(shell, "TMOUT") ?? "")) || Infinity : Infinity;
  if (!/^\+?\d*\.?\d*$/.test(written)) throw new BuiltinError(`${written}: invalid timeout specification`);
  return Number(written) || 0;
}

/** Traps run while `read` waits, and then it goes on waiting. In POSIX mode their signal ends it. */
async function waitForRecord(shell: Shell, file: Input, record: InputRecord, seconds: number): Promise<Outcome> {
  const deadline = process.uptime() + seconds;
  const isDue = (signal: number): boolean => !shell.traps.running.includes(signal);
  file.retain();
  try {
    for (;;) {
      const signal = shell.options.posix
        ? shell.traps.pending.find((each) => each !== Signal.SIGCHLD && isDue(each))
        : undefined;
      if (signal !== undefined) return { signal };
      while (shell.traps.pending.some(isDue) && shell.control.flow === NORMAL) await runPendingTraps(shell);
      if (shell.control.flow !== NORMAL) throw new Interrupted();
      const outcome = record.fill(file);
      const left = (deadline - process.uptime()) * 1000;
      if (outcome !== -Errno.EAGAIN || left <= 0) return outcome === -Errno.EAGAIN ? "late" : outcome;
      await pause(shell, (done) => {
        const timer = left === Infinity ? undefined : setTimeout(done, Math.min(Math.ceil(left), LONGEST_TIMER_MS));
        const stopWatching = whenReadable(file, done);
        return () => {
          clearTimeout(timer);
          stopWatching();
        };
      });
    }
  } finally {
    file.release();
  }
}

const plainNames = new Map<string, Name>();

/** Undefined unless the text is a name with no subscript. A loop asks about the same few on each turn. */
function plainName(text: string): Name | undefined {
  const known = plainNames.get(text);
  if (known || !isIdentifier(text)) return known;
  return plainNames.set(text, nameOf(text)).get(text);
}

function referenceTo(shell: Shell, written: string): Reference {
  const reference = parseReference(withLiteralKeys(shell, written));
  if (!reference) throw invalidName(written);
  return reference;
}

function conclude(
  outcome: Outcome,
  shell: Shell,
  fd: number,
  record: InputRecord,
  names: string[],
  flags: Flags,
): number {
  if (typeof outcome === "number") throw readError(fd, outcome);
  if (typeof outcome === "object") return 128 + outcome.signal;
  store(shell, record, names, flags);
  return outcome === "whole" ? 0 : outcome === "end" ? 1 : 128 + Signal.SIGALRM;
}

function store(shell: Shell, { text, escaped }: InputRecord, names: readonly string[], flags: Flags): void {
  const array = flags.values.a;
  const isWhole = flags.has("N");
  if (array !== undefined) {
    if (!isIdentifier(array)) throw invalidName(array);
    const target = resolve(shell, nameOf(array));
    if (isAssociative(target) && target.subscript === undefined)
      throw new BuiltinError(`${array}: not an indexed array`);
    assignArray(shell, target, isWhole ? [text] : splitLine(text, escaped, shell.locale.separators, Infinity));
  } else if (names.length === 0) assign(shell, REPLY, text);
  else {
    const fields = isWhole ? [text] : splitLine(text, escaped, shell.locale.separators, names.length);
    for (let index = 0; index < names.length; index++) {
      const value = index < fields.length ? fields[index] : "";
      const name = plainName(names[index]);
      if (name) assign(shell, name, value);
      else assignReference(shell, referenceTo(shell, names[index]), value);
    }
  }
}

function changeInputMode(shell: Shell, fd: number, mode: InputMode): () => void {
  // While a signal is watched it does not end the process before the terminal has been put back.
  const stopWatching = watchSignals(shell, () => {});
  const changeBack = setInputMode(fd, mode);
  if (typeof changeBack === "number") {
    stopWatching();
    throw new BuiltinError(`error setting terminal attributes: ${describeErrno(changeBack)}`);
  }
  const giveBack = shell.runtime.borrowTerminal(changeBack);
  return () => {
    giveBack();
    stopWatching();
  };
}

/** On a terminal: sets how it takes keys, shows the prompt, and returns the way to put it back. */
function prepareTerminal(shell: Shell, file: Input, flags: Flags): (() => void) | undefined {
  if (!(file instanceof KernelFile) || file.kind !== "device" || !isTerminal(file.fd)) return undefined;
  const byKey = flags.has("n") || flags.has("N") || delimiterFrom(flags.values.d) !== "\n";
  const silent = flags.has("s");
  const restore = byKey || silent ? changeInputMode(shell, file.fd, { byKey, silent }) : undefined;
  say(shell, flags.values.p ?? "");
  return restore;
}

export const read: Builtin = (shell, names) => {
  const flags = takeFlags(names, "ersa:d:i:n:N:p:t:u:", USAGE);
  const { values } = flags;
  const seconds = timeoutSeconds(shell, values.t);
  const written = values.N ?? values.n;
  const most = written === undefined ? Infinity : countFrom(written, "invalid number");
  const { fd, file } = inputFile(shell, values.u);
  if (seconds === 0) return file.unread !== "" || readiness(file.fd, READABLE) ? 0 : 1;
  if (names.length > 0 && !plainName(names[0])) referenceTo(shell, names[0]);

  const record = new InputRecord(
    flags.has("N") ? "" : delimiterFrom(values.d),
    most,
    flags.has("r"),
    shell.locale.utf8,
  );
  const restoreTerminal = prepareTerminal(shell, file, flags);
  const outcome = record.fill(file);
  if (outcome === -Errno.EAGAIN) {
    const waiting = waitForRecord(shell, file, record, seconds).finally(restoreTerminal);
    return later(waiting, conclude, shell, fd, record, names, flags);
  }
  restoreTerminal?.();
  return conclude(outcome, shell, fd, record, names, flags);
};
