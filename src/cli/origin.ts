/** How this process was started, as a native shell would have found it. */
import { fromText } from "../base/bytes.ts";
import { KernelFile } from "../descriptors/open-file.ts";
import type { Origin } from "../invocation/start-shell.ts";
import { firstBytes, interpreterIn, lastPart } from "../processes/interpreter.ts";
import { takeHeritage } from "../processes/nested.ts";
import { restoreLimits } from "../shell/parts/limits.ts";
import { withAction } from "../shell/parts/traps.ts";
import type { Shell } from "../shell/shell.ts";
import { setCloseOnExec } from "../sys/files.ts";
import { inheritedDescriptors, wasHangupIgnored } from "../sys/inheritance.ts";
import { kindOf } from "../sys/metadata.ts";
import { nameProcess } from "../sys/processes.ts";
import { Signal } from "../sys/signal-names.ts";
import { environmentBeforeLauncher, ignoredBeforeLauncher } from "./launcher.ts";

/** Each job is sent the command line, so that it looks like its script. */
const LONGEST_SHOWN_COMMAND = 4096;

export function adoptDescriptors(shell: Shell, descriptors: readonly number[]): void {
  for (const fd of descriptors) {
    setCloseOnExec(fd, true);
    shell.table.set(fd, new KernelFile(fd));
  }
}

/** The kernel puts the script after the one argument that its `#!` line may have. */
function scriptThatLedTo(shell: Shell, executable: string, args: readonly string[]): string | undefined {
  const at = /^[-+]/.test(args[0] ?? "") ? 1 : 0;
  const script = args[at];
  if (!script?.includes("/") || kindOf(shell.folder.fd, script) !== "file") return undefined;
  const [interpreter, argument] = interpreterIn(firstBytes(shell, script));
  return interpreter === executable && argument === args[at - 1] ? script : undefined;
}

function showAs(shell: Shell, processName: string, commandLine: readonly string[]): void {
  nameProcess(processName, commandLine);
  shell.update({ processName, commandLine: commandLine.join("\0").slice(0, LONGEST_SHOWN_COMMAND).split("\0") });
}

/** A tool has its own use for Ctrl-C, even in a job. */
function keepIgnoring(shell: Shell, signals: readonly number[], isTool: boolean): void {
  const ignoredAtStart = signals.filter((signal) => !isTool || (signal !== Signal.SIGINT && signal !== Signal.SIGQUIT));
  shell.traps.actions = withAction(shell.traps.actions, ignoredAtStart, "");
  shell.update({ ignoredAtStart });
}

/** Gives the shell its descriptors, ignored signals, limits and name. */
export function inherit(shell: Shell, args: readonly string[], isTool: boolean): Origin {
  // These come first, so that a failure to find the others can be reported.
  adoptDescriptors(shell, [0, 1, 2]);
  const { heritage, environment } = takeHeritage(environmentBeforeLauncher());
  if (!heritage) {
    adoptDescriptors(shell, inheritedDescriptors());
    const ignored = ignoredBeforeLauncher();
    if (ignored) keepIgnoring(shell, ignored, isTool);
    // This is a guess, so the script may still set a trap.
    else if (wasHangupIgnored()) shell.traps.actions = withAction(shell.traps.actions, [Signal.SIGHUP], "");
    // Node has replaced the name that the caller used with a whole path.
    const executable = fromText(process.argv[1]);
    const ownName = lastPart(executable).replace(/\.cjs$/, "");
    const script = environment.includes(`_=${executable}`) ? undefined : scriptThatLedTo(shell, executable, args);
    showAs(shell, script ? lastPart(script) : ownName, [script ? executable : ownName, ...args]);
    return { environment, executable, ownName };
  }
  const { slots, executable, ownName } = heritage;
  for (const fd of [0, 1, 2]) if (!slots.includes(fd)) shell.table.set(fd, undefined);
  adoptDescriptors(
    shell,
    slots.filter((fd) => fd > 2),
  );
  keepIgnoring(shell, heritage.ignoredSignals, isTool && !heritage.becomes);
  shell.limits = restoreLimits(heritage.limits);
  showAs(shell, heritage.processName.replace(/^fdsh\.cjs$/, "fdsh"), [ownName, ...args]);
  return { environment, executable, ownName, becomes: heritage.becomes };
}
