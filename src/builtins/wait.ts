import { pause } from "../descriptors/waiting.ts";
import { resolve } from "../expand/access.ts";
import { assignReference } from "../expand/assign.ts";
import { reportDeath } from "../processes/foreground.ts";
import { type Builtin, BuiltinError } from "../shell/builtin.ts";
import { say } from "../shell/diagnostics.ts";
import { Job, type Process } from "../shell/parts/jobs.ts";
import type { Shell } from "../shell/shell.ts";
import { nameOf } from "../state/names.ts";
import { parseReference } from "../syntax/names.ts";
import { Signal } from "../sys/signal-names.ts";
import { invalidName, takeFlags } from "./flags.ts";
import { describeJob, jobNamed } from "./jobs.ts";
import { checkUnsettable, unsetWhole } from "./unset.ts";

type Awaited = Job | Process;

const NOT_A_CHILD = 127;

const statusOf = (awaited: Awaited): number | undefined =>
  awaited instanceof Job ? awaited.status : awaited.ending?.status;

/** Waits until one of them has ended. A trapped signal ends the wait, and is what is returned. */
async function firstToEnd(shell: Shell, candidates: readonly Awaited[]): Promise<Awaited | number> {
  const ended = Promise.race(candidates.map((each) => each.ended));
  for (;;) {
    const found = candidates.find((each) => statusOf(each) !== undefined);
    if (found) return found;
    shell.attend();
    const signal = shell.traps.pending.find(
      (pending) => (pending !== Signal.SIGCHLD || shell.options.posix) && !shell.traps.running.includes(pending),
    );
    if (signal !== undefined) return signal;
    await pause(shell, (done) => {
      ended.then(done);
      return () => {};
    });
  }
}

const EXPECTED_SIGNALS: readonly number[] = [Signal.SIGINT, Signal.SIGTERM, Signal.SIGPIPE];

/** Under `set -m`, a script is also told of the usual signals, and a command string of every end. */
function reportEnd(shell: Shell, job: Job): void {
  const { ending, pid } = job.last;
  const signal = ending?.signal;
  const { monitor, posix } = shell.options;
  if (signal && !EXPECTED_SIGNALS.includes(signal) && shell.traps.actions[signal] === undefined)
    reportDeath(shell, ending, pid, job.command);
  else if (monitor && shell.progress.subshellDepth === 0 && (shell.facts.inputFlag === "c" ? !posix : signal))
    say(shell, describeJob(shell, job, shell.jobs.list, false));
}

function collect(shell: Shell, awaited: Awaited): number {
  if (awaited instanceof Job && shell.jobs.list.includes(awaited)) {
    reportEnd(shell, awaited);
    shell.jobs.remove(awaited);
  }
  return statusOf(awaited) ?? NOT_A_CHILD;
}

/** What an operand names, or after a message the status for naming nothing. */
function lookUp(shell: Shell, operand: string, asJob: boolean): Awaited | number {
  try {
    if (operand[0] === "%") return jobNamed(shell, operand, NOT_A_CHILD);
    const isNumber = /^\d+$/.test(operand);
    if (!isNumber && asJob) return jobNamed(shell, operand, NOT_A_CHILD);
    if (!isNumber) throw new BuiltinError(`\`${operand}': not a pid or valid job spec`);
    const found = shell.jobs.withPid(Number(operand));
    if (!found || (asJob && !(found instanceof Job)))
      throw new BuiltinError(
        asJob ? `${operand}: no such job` : `pid ${operand} is not a child of this shell`,
        NOT_A_CHILD,
      );
    return found;
  } catch (error) {
    if (!(error instanceof BuiltinError)) throw error;
    shell.complain(`wait: ${error.message}`);
    return error.status;
  }
}

async function waitForAll(shell: Shell): Promise<number> {
  // Of the process substitutions, bash waits only for the one that `$!` names.
  const latest = shell.jobs.withPid(shell.facts.lastJobPid ?? 0);
  for (const each of [...shell.jobs.list, ...(latest && !(latest instanceof Job) ? [latest] : [])]) {
    const ended = await firstToEnd(shell, [each]);
    if (typeof ended === "number") return 128 + ended;
    collect(shell, ended);
  }
  shell.jobs.forget();
  return 0;
}

export const waitBuiltin: Builtin = async (shell, args) => {
  const flags = takeFlags(args, "fnp:", "wait [-fn] [-p var] [id ...]");
  const variable = flags.values.p;
  const reference = variable === undefined ? undefined : parseReference(variable);
  if (variable !== undefined && !reference) throw invalidName(variable);
  if (reference && reference.subscript === undefined) {
    const target = resolve(shell, nameOf(reference.name));
    checkUnsettable(target);
    unsetWhole(shell, target);
  }
  if (args.length === 0 && !flags.has("n")) return waitForAll(shell);

  const named = args.map((operand) => lookUp(shell, operand, flags.has("n")));
  const rounds = flags.has("n") ? [args.length > 0 ? named : [...shell.jobs.list]] : named.map((each) => [each]);
  let status = 0;
  for (const round of rounds) {
    const candidates = round
      .filter((each) => typeof each !== "number")
      // `wait -n` tells of each job once.
      .filter((each) => !flags.has("n") || !(each instanceof Job) || shell.jobs.list.includes(each));
    if (candidates.length === 0) {
      status = flags.has("n") ? NOT_A_CHILD : Number(round[0]);
      continue;
    }
    const ended = await firstToEnd(shell, candidates);
    if (typeof ended === "number") return 128 + ended;
    status = collect(shell, ended);
    if (shell.options.posix && ended instanceof Job) shell.jobs.forget(ended);
    if (reference) assignReference(shell, reference, String(ended instanceof Job ? ended.last.pid : ended.pid));
  }
  return status;
};
