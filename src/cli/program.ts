/** fdsh as a process: what it takes over at the start, and how it ends. */

import { after, type Eventually } from "../base/eventually.ts";
import { BUILTINS } from "../builtins/index.ts";
import { letReadersFinish } from "../commands/process-substitution.ts";
import { runProgram as runProgramFile } from "../commands/program.ts";
import { newRuntime } from "../commands/runtime.ts";
import { runToEnd } from "../commands/subshell.ts";
import { catchUpOnSignals } from "../commands/traps.ts";
import { actOnArguments } from "../invocation/arguments.ts";
import { startFdshWithin } from "../invocation/fdsh-within.ts";
import { type Order, RESUME_FLAG, takeSent } from "../processes/copies.ts";
import { releaseSignals, takeOverSignals } from "../processes/dispositions.ts";
import { dismissIdleRunners } from "../processes/pool/pool.ts";
import { RUNNER_FLAG } from "../processes/pool/protocol.ts";
import { asShellError } from "../shell/diagnostics.ts";
import { processFolder } from "../shell/folders.ts";
import type { Host } from "../shell/host.ts";
import { NORMAL } from "../shell/parts/control.ts";
import { variableText } from "../shell/settings.ts";
import { Shell } from "../shell/shell.ts";
import { restoreSnapshot } from "../shell/snapshot.ts";
import { initialize } from "../shell/startup.ts";
import { nameOf } from "../state/names.ts";
import { collectOrphans, type Ending } from "../sys/children.ts";
import { claimUmask, close, write } from "../sys/files.ts";
import { inheritedArguments } from "../sys/inheritance.ts";
import { nameProcess } from "../sys/processes.ts";
import { holdEventLoop, prepareToWait } from "../sys/readiness.ts";
import { dieOf } from "../sys/signals.ts";
import { exitProcess } from "../sys/spawn.ts";
import { callsSubcommand, fdshBuiltin, runSubcommand } from "../tools/subcommands.ts";
import { compileAsJob, servePooledJobs } from "./job-runner.ts";
import { adoptDescriptors, inherit } from "./origin.ts";

function resume(shell: Shell, stateSlot: number): Eventually<number> {
  const { command, state, signs, slots, readySlot }: Order = JSON.parse(takeSent(stateSlot));
  shell.runtime.signs.inherit(signs);
  adoptDescriptors(shell, slots);
  prepareToWait("program");
  restoreSnapshot(shell, state);
  shell.role.wasSent = true;
  nameProcess(shell.facts.processName, shell.facts.commandLine);
  takeOverSignals(shell);
  const run = compileAsJob(shell, command);
  close(readySlot);
  return run(shell, true);
}

function start(shell: Shell, args: readonly string[]): Eventually<number> {
  if (args[0] === RESUME_FLAG) return resume(shell, Number(args[1]));
  if (args[0] === RUNNER_FLAG) return servePooledJobs(shell, JSON.parse(args[1]));
  shell.update({ name: "fdsh" });
  const isTool = callsSubcommand(shell, args);
  const origin = inherit(shell, args, isTool);
  prepareToWait("program");
  shell.update({ umask: claimUmask() });

  shell.claimInput();
  takeOverSignals(shell);
  const { becomes: path, ownName, environment } = origin;
  if (path !== undefined) return runProgramFile(shell, [ownName, ...args], { path, environment, replaces: true });
  if (process.pid === 1) collectOrphans();
  if (isTool) {
    shell.update({ pid: process.pid });
    initialize(shell, origin.environment, origin.executable);
    // No shell stands between the caller and the command, so none is counted.
    shell.variables.force(nameOf("SHLVL"), Number(variableText(shell, "SHLVL")) - 1);
    return runSubcommand(shell, args, true) ?? 0;
  }
  return actOnArguments(shell, args, origin);
}

function end({ runtime }: Shell, { status, signal }: Ending): Eventually<never> {
  for (const restore of runtime.terminalRestorers) restore();
  const exit = (): never => {
    dismissIdleRunners();
    if (signal) dieOf(signal);
    return exitProcess(status);
  };
  if (runtime.outputReaders.size === 0) return exit();
  releaseSignals();
  return letReadersFinish(runtime).then(exit);
}

/** The last resort, for a fault outside any command. The script's state cannot be trusted, so no trap runs. */
function abandon({ runtime }: Shell, error: unknown): never {
  write(2, Buffer.from(`fdsh: ${asShellError(error).message}\n`, "latin1"));
  for (const restore of runtime.terminalRestorers) restore();
  return exitProcess(2);
}

const startFdshHere: Host["startFdshHere"] = (shell, call, environment) =>
  shell.role.keepsFdshHere && !call.becomes ? startFdshWithin(shell, call, environment) : undefined;

/** `program` is the path of the file that Node is running. */
export function runProgram(program: string, beforeExit?: () => void): void {
  const args = inheritedArguments();
  const shell = new Shell(
    newRuntime({ builtins: new Map(BUILTINS).set("fdsh", fdshBuiltin), program, ownsProcess: true, startFdshHere }),
    processFolder(),
  );
  process.on("uncaughtException", (error) => abandon(shell, error));
  const ending = runToEnd(shell, () =>
    after(start(shell, args), (status) =>
      after(shell.control.flow === NORMAL ? catchUpOnSignals(shell) : undefined, () => status),
    ),
  );
  after(ending, (settled) => {
    beforeExit?.();
    return end(shell, settled);
  });
  // The process ends only by `end`.
  holdEventLoop();
}
