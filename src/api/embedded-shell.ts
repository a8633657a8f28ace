/** A shell that lives inside someone else's process, for one call or for a session. */

import { fromText } from "../base/bytes.ts";
import { ShellError } from "../base/errors.ts";
import { BUILTINS } from "../builtins/index.ts";
import { letReadersFinish } from "../commands/process-substitution.ts";
import { newRuntime } from "../commands/runtime.ts";
import { runSource } from "../commands/script.ts";
import { runExitTrap } from "../commands/traps.ts";
import type { OpenFile } from "../descriptors/open-file.ts";
import type * as FdshWithin from "../invocation/fdsh-within.ts";
import { orFail } from "../route/failure.ts";
import type { Builtin } from "../shell/builtin.ts";
import { reportSyntaxProblem } from "../shell/diagnostics.ts";
import { failureBehind } from "../shell/failure.ts";
import { exitWith, runFinishers } from "../shell/flow.ts";
import { openFolder } from "../shell/folders.ts";
import { EXIT, NORMAL } from "../shell/parts/control.ts";
import { setOption } from "../shell/settings.ts";
import type { Shell } from "../shell/shell.ts";
import { deliver } from "../shell/signals.ts";
import { PROCESS_FOLDER } from "../sys/files.ts";
import { releaseSparePipe } from "../sys/peek.ts";
import { isUnderPermissionModel } from "../sys/permission.ts";
import { prepareToWait } from "../sys/readiness.ts";
import { Signal } from "../sys/signal-names.ts";
import { prepareThread } from "../sys/threads.ts";
import { fdshBuiltin } from "../tools/subcommands.ts";
import { builtinFor, commandForStage } from "./commands.ts";
import type { Connections, OpenTarget } from "./connections.ts";
import { preferLocalPrograms } from "./local-programs.ts";
import { newShell } from "./new-shell.ts";
import { pathOf } from "./options.ts";
import { mayCall } from "./own-commands.ts";
import { programFile } from "./program-file.ts";
import { ReaderWait } from "./reader-wait.ts";
import type { Script } from "./template.ts";
import type { Command, LineStage, ShellOptions } from "./types.ts";

/** Attached streams wait in slots from here down, where scripts are unlikely to look. */
const HIGHEST_ATTACHMENT_SLOT = 900;
const STANDARD_SLOTS: ReadonlyMap<number, number> = new Map([0, 1, 2].map((fd) => [fd, fd]));
const ALL_BUILTINS: ReadonlyMap<string, Builtin> = new Map(BUILTINS).set("fdsh", fdshBuiltin);

const loadFdshWithin = (): typeof FdshWithin => require("../invocation/fdsh-within.ts");

prepareThread();

export class EmbeddedShell {
  readonly shell: Shell;
  /** Told of what a JavaScript command throws during the current call. */
  onError: (error: unknown) => void = () => {};
  readonly targets = new Set<OpenTarget>();
  /** Only a session has readers that a call's own tree does not reach. */
  readonly readerWait: ReaderWait | undefined;
  private readonly ownCommands = new Map<string, unknown>();
  /** Which slots hold the call's stdin, stdout or stderr, so that an `exec 3>&1` means the next call's too. */
  private callSlots = STANDARD_SLOTS;

  constructor({ cwd, env, strict, preferLocal, commands = {} }: ShellOptions, isReused = false) {
    prepareToWait();
    const path = cwd === undefined ? "." : pathOf(cwd);
    const folder = openFolder(PROCESS_FOLDER, path);
    if (typeof folder === "number") throw orFail(folder, `cannot enter the folder ${path}`);
    const program = programFile();
    const runtime = newRuntime({
      builtins: ALL_BUILTINS,
      program: program.path,
      ownsProcess: false,
      isReused,
      // Another Node would not be under the permission model, and could ask no approver.
      needsThisProcess: (shell, command) =>
        isUnderPermissionModel ||
        shell.approver !== undefined ||
        mayCall(this.ownCommands, Object.keys(commands).length > 0, shell, command) ||
        !program.isReady(),
      startFdshHere: (shell, call, environment) => {
        const isWatched = shell.approver !== undefined || shell.role.keepsFdshHere;
        if ((!isWatched || call.becomes) && program.isReady()) return undefined;
        if (call.becomes) throw new ShellError(`${call.becomes}: it cannot be given its limits here`, "command", 126);
        return loadFdshWithin().startFdshWithin(shell, call, environment);
      },
    });
    runtime.notesFailures = true;
    const shell = newShell(runtime, folder, env);
    this.shell = shell;
    this.readerWait = isReused ? new ReaderWait() : undefined;
    if (preferLocal) preferLocalPrograms(shell);
    if (strict) for (const name of ["errexit", "nounset", "pipefail"] as const) setOption(shell, name, true);
    for (const [name, command] of Object.entries(commands)) this.addCommand(fromText(name), command, command);
  }

  private addCommand(name: string, command: Command, given: unknown): void {
    const { host } = this.shell.runtime;
    const builtin = builtinFor(command, (error) => this.onError(error));
    host.builtins = new Map(host.builtins).set(name, builtin);
    this.ownCommands.set(name, given);
  }

  private nameOfStage(stage: LineStage): string {
    for (const [name, given] of this.ownCommands) if (given === stage) return name;
    const name = `${stage.name.replace(/\W/g, "") || "stage"}.js@${this.ownCommands.size}`;
    this.addCommand(name, commandForStage(stage), stage);
    return name;
  }

  /** Gives each attachment a command's name or a slot's path. Returns the source that uses them. */
  attach(script: Script, connections: Connections): string {
    const { shell } = this;
    if (script.attachments.length === 0) return script.source([]);
    const opened = { source: new Map<unknown, string>(), target: new Map<unknown, string>() };
    const names = script.attachments.map(({ role, value }) => {
      if (role === "stage") return this.nameOfStage(value);
      // A stream that is named twice must be one pipe, to keep its order and to be ended once.
      const known = opened[role].get(value);
      if (known) return known;
      const file = role === "source" ? connections.source(value) : connections.target(value);
      const slot = shell.table.firstFree(HIGHEST_ATTACHMENT_SLOT, -1);
      shell.table.set(slot, file);
      shell.slots = { ...shell.slots, attached: [...shell.slots.attached, slot] };
      opened[role].set(value, `/dev/fd/${slot}`);
      return `/dev/fd/${slot}`;
    });
    return script.source(names);
  }

  detach(): void {
    for (const slot of this.shell.slots.attached) this.shell.table.set(slot, undefined);
    this.shell.slots = { ...this.shell.slots, attached: [] };
  }

  /**
   * Runs source with the streams of `routed`, the subshell that routing has prepared, and as a part of
   * its process tree. With `isLast`, the shell ends with it.
   */
  async runIn(routed: Shell, source: string, { problem }: Script, isLast: boolean): Promise<number> {
    const { shell } = this;
    const { table, runtime, facts } = shell;
    const streams = [0, 1, 2].map((fd) => routed.table.get(fd));
    for (const [fd, stream] of this.callSlots) table.set(fd, streams[stream]?.retain());
    const { tree } = shell.role;
    shell.role.tree = routed.role.tree;
    shell.role.approver = routed.approver;
    shell.control.failure = shell.progress.command = undefined;
    shell.slots = { ...shell.slots, scriptInput: streams[0] };
    shell.traps.pending = [];
    shell.update({ foreignEnvironment: routed.facts.foreignEnvironment, lacksTerminal: routed.lacksTerminal });
    runtime.subshells.add(shell);
    try {
      if (problem) reportSyntaxProblem(shell, problem, "-c");
      const status = problem ? 2 : await runSource(shell, source, 1, { origin: "-c", isLast });
      const hasExited = shell.control.flow === EXIT;
      if (!hasExited) exitWith(shell, status);
      if ((isLast || hasExited) && !shell.role.program) await runExitTrap(shell);
      if (shell.control.pendingOutput) await shell.control.pendingOutput;
      if (shell.control.finishers?.length) {
        const { exitStatus: status, killedBy: signal } = shell.control;
        const ending = await runFinishers(shell, { status, signal, failure: failureBehind(shell, status) });
        [shell.control.exitStatus, shell.control.killedBy] = [ending.status, ending.signal];
      }
      routed.control.killedBy = shell.control.killedBy;
      routed.control.failure = failureBehind(shell, shell.control.exitStatus);
      shell.progress.status = shell.control.exitStatus;
      return shell.control.exitStatus;
    } finally {
      runtime.subshells.delete(shell);
      if (isLast) table.clear();
      else {
        this.letGoOf(streams);
        shell.update({ foreignEnvironment: facts.foreignEnvironment });
      }
      shell.control.flow = NORMAL;
      shell.control.killedBy = shell.role.program = shell.role.approver = undefined;
      shell.role.tree = tree;
      if (runtime.outputReaders.size > 0) await (this.readerWait?.finish(runtime) ?? letReadersFinish(runtime));
    }
  }

  /** Copies that routing has made of this shell must not keep a pipe or a lock open after the script has closed it. */
  takeFilesFrom(copies: readonly Shell[]): void {
    for (const [fd, file] of this.shell.table.entries())
      for (const { table } of copies) if (fd > 2 && table.get(fd) === file) table.set(fd, undefined);
  }

  /** For one of several jobs, to which an earlier `exec 3>&1` means its own stream. */
  copyStreamsIn({ table }: Shell): void {
    for (const [fd, stream] of this.callSlots) if (fd > 2) table.set(fd, table.get(stream)?.retain());
  }

  private letGoOf(streams: readonly (OpenFile | undefined)[]): void {
    const { table } = this.shell;
    const slots = [...table.entries()]
      .map(([fd, file]) => [fd, streams.indexOf(streams.includes(file) ? file : file.original)] as const)
      .filter(([, stream]) => stream >= 0);
    for (const [fd] of slots) table.set(fd, undefined);
    this.callSlots = new Map(slots);
  }

  /** Shell code that is still running in this process, such as an unread `<(…)`, must not keep it busy. Jobs go on. */
  dispose(): void {
    const { runtime } = this.shell;
    for (const subshell of runtime.subshells) if (!runtime.isInJob(subshell)) deliver(subshell, Signal.SIGKILL);
    this.shell.dispose();
    releaseSparePipe();
  }
}
