/** `jobs` and `disown`, and how a job is named. */
import { after } from "../base/eventually.ts";
import { dispatch } from "../commands/simple.ts";
import { type Builtin, BuiltinError, print } from "../shell/builtin.ts";
import { Job } from "../shell/parts/jobs.ts";
import type { Shell } from "../shell/shell.ts";
import { printCommand } from "../syntax/print.ts";
import { describeSignal } from "../sys/signal-names.ts";
import { takeFlags } from "./flags.ts";
import { forEachOperand } from "./operands.ts";

/** `%1`, `%%`, `%-`, `%name` or `%?text`. */
export function jobNamed(shell: Shell, written: string, status = 1): Job {
  const jobs = shell.visibleJobs;
  const name = written.replace(/^%/, "");
  let found: readonly (Job | undefined)[];
  if (written === "") found = [];
  else if (/^[%+]?$/.test(name)) found = [jobs.at(-1)];
  else if (name === "-") found = [jobs.at(-2) ?? jobs.at(-1)];
  else if (/^\d+$/.test(name)) found = jobs.filter(({ id }) => id === Number(name));
  else
    found = jobs.filter(({ command }) =>
      name[0] === "?" ? printCommand(command).includes(name.slice(1)) : printCommand(command).startsWith(name),
    );
  if (found.length > 1) throw new BuiltinError(`${name}: ambiguous job spec`, status);
  if (!found[0]) throw new BuiltinError(`${written}: no such job`, status);
  return found[0];
}

export function describeJob({ options }: Shell, job: Job, jobs: readonly Job[], withPid: boolean): string {
  const { status, last } = job;
  const mark = job === jobs.at(-1) ? "+" : job === jobs.at(-2) ? "-" : " ";
  const state =
    status === undefined
      ? "Running"
      : last.ending?.signal
        ? describeSignal(last.ending.signal)
        : status === 0
          ? "Done"
          : options.posix
            ? `Done(${status})`
            : `Exit ${status}`;
  const pid = withPid ? String(job.processes[0].pid).padStart(5) : "";
  return `[${job.id}]${mark} ${pid} ${state.padEnd(24)}${printCommand(job.command)}${status === undefined ? " &" : ""}\n`;
}

export const jobs: Builtin = (shell, args, builtin) => {
  const flags = takeFlags(args, "lnprsx", "jobs [-lnprs] [jobspec ...] or jobs -x command [args]");
  if (flags.has("x")) {
    const fields = args.map((arg) => (arg[0] === "%" ? String(jobNamed(shell, arg).processes[0].pid) : arg));
    return fields.length > 0 ? dispatch(shell, fields) : 0;
  }
  const all = [...shell.visibleJobs];
  const chosen = args.length === 0 ? all : [];
  const status = forEachOperand(shell, builtin, args, (name) => chosen.push(jobNamed(shell, name)));
  // Without a terminal to stop them from, no job is ever stopped.
  const shown = chosen.filter((job) => !flags.has("s") && !(flags.has("r") && job.status !== undefined));
  const lines = shown.map((job) =>
    flags.has("p") ? `${job.processes[0].pid}\n` : describeJob(shell, job, all, flags.has("l")),
  );
  if (!flags.has("p")) for (const job of shown) if (job.status !== undefined) shell.jobs.remove(job);
  return after(print(shell, lines.join("")), () => status);
};

export const disown: Builtin = (shell, args, builtin) => {
  const flags = takeFlags(args, "ahr", "disown [-h] [-ar] [jobspec ... | pid ...]");
  // fdsh sends its jobs no SIGHUP, so -h has nothing to change.
  const drop = (job: Job): void => {
    if (!flags.has("h")) shell.jobs.remove(job);
  };
  if (args.length === 0 && (flags.has("a") || flags.has("r"))) {
    for (const job of [...shell.jobs.list]) if (!flags.has("r") || job.status === undefined) drop(job);
    return 0;
  }
  if (args.length === 0 && shell.jobs.list.length === 0) throw new BuiltinError("current: no such job");
  return forEachOperand(shell, builtin, args.length > 0 ? args : ["%%"], (name) => {
    const job = /^\d+$/.test(name) ? shell.jobs.withPid(Number(name)) : jobNamed(shell, name);
    if (!(job instanceof Job)) throw new BuiltinError(`${name}: no such job`);
    drop(job);
  });
};
