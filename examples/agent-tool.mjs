// A shell tool for a coding agent: one lasting session, approval of each act, time limits and bounded output.
import { realpathSync, rmSync } from "node:fs";
import { sep } from "node:path";
import { $, quote } from "fdsh";

/** These can read any file, but change none, unless a variable such as LD_PRELOAD has them load other code. */
const READERS = /^(\/usr)?\/bin\/(cat|grep|head|ls|sleep|tail|wc)$/;
const loadsCode = ([name, value]) => /^(LD_|DYLD_|GCONV_PATH$)/.test(name) && value !== process.env[name];
const isHarmless = ({ path, env }) => READERS.test(path) && !Object.entries(env).some(loadsCode);

/** A program goes by its path, since the script can give any name to one. */
function describe({ kind, path, argv, mode, host, port }) {
  if (kind === "program") return `run ${quote([path, ...argv.slice(1)])}`;
  return kind === "file" ? `${mode} ${path}` : `connect to ${host}:${port}`;
}

/** `askUser` gets a question in words, and gives a promise of true or false. */
export function shellTool(folder, askUser) {
  const workspace = realpathSync(folder) + sep;

  async function approve(act) {
    if (act.kind === "file" && (act.path.startsWith(workspace) || act.path === "/dev/null")) return true;
    if (act.kind === "program" && isHarmless(act)) return true;
    return (await askUser(`May I ${describe(act)}?`)) || "the user said no";
  }

  const shell = $.session({
    cwd: workspace,
    approve,
    timeout: "2m",
    terminal: false,
    keepJobOutput: true,
    all: true,
    stripAnsi: true,
    maxBuffer: "30K",
    reject: false,
  });

  function jobWith(pid) {
    const job = shell.jobs().find((each) => each.pid === pid);
    if (!job) throw new Error(`There is no job with the pid ${pid}`);
    return job;
  }

  return {
    /** A command that ends in `&` goes on as a job. */
    async run(source, timeout) {
      const { all, exitCode, timedOut, failure, overflowFiles } = await shell.run(source, timeout ? { timeout } : {});
      // The agent may want the whole transcript, which `all` names. The copies of each stream are not needed.
      for (const copy of [overflowFiles.stdout, overflowFiles.stderr]) if (copy) rmSync(copy);
      const jobs = shell.jobs().map(({ pid, command }) => ({ pid, command }));
      return { output: all, exitCode, timedOut, failedAt: failure && `line ${failure.line}: ${failure.command}`, jobs };
    },

    /** What a job has written since it was last read. */
    read: (pid) => jobWith(pid).read(),

    /** Ends a job and all that it started. */
    stop(pid) {
      const job = jobWith(pid);
      job.kill();
      return job.ended;
    },

    close: () => shell.close({ endJobs: true }),
  };
}
