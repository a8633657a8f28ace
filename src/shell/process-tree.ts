import { runningProcesses, wasStartedWith } from "../sys/processes.ts";
import { Signal, sendSignal } from "../sys/signals.ts";
import type { Shell } from "./shell.ts";
import { deliver } from "./signals.ts";

const SLOWEST_CHECK_MS = 100;
const MARK_PREFIX = `FDSH_TREE_${Math.random().toString(36).slice(2)}`;
let marksMade = 0;

/**
 * Everything that one command has started: its subshells, its programs and their descendants. They are
 * not put in a process group, which would cut them off from the terminal and which they could leave.
 */
export class ProcessTree {
  /** The running programs that the shells of this tree started themselves. */
  readonly children = new Set<number>();
  private readonly branches = new Set<ProcessTree>();
  private readonly trunk: ProcessTree | undefined;
  private readonly mark: string | undefined;
  /** A process stays a member when its parent's death has cut the link. */
  private readonly seen = new Set<string>();

  /** With `marked`, an entry in the environment also finds the processes whose parents have ended. */
  constructor(
    private readonly shell: Shell,
    marked: boolean,
  ) {
    this.trunk = shell.tree;
    this.trunk?.branches.add(this);
    shell.tree = this;
    this.mark = marked ? `${MARK_PREFIX}_${++marksMade}=1` : undefined;
    if (this.mark) shell.update({ foreignEnvironment: [...shell.facts.foreignEnvironment, this.mark] });
  }

  /** Call when the command has ended. What it has left running stays in the tree around this one. */
  release(): void {
    if (this.children.size + this.branches.size === 0) this.trunk?.branches.delete(this);
  }

  private withBranches(): ProcessTree[] {
    return [this, ...[...this.branches].flatMap((branch) => branch.withBranches())];
  }

  private subshells(): Shell[] {
    const trees = this.withBranches();
    return [...this.shell.runtime.subshells].filter(({ tree }) => tree && trees.includes(tree));
  }

  private processes(): number[] {
    const { mark, seen } = this;
    const all = runningProcesses();
    const own = new Set(this.withBranches().flatMap(({ children }) => [...children]));
    const members = new Set(
      all.filter(({ pid, identity }) => own.has(pid) || seen.has(identity) || (mark && wasStartedWith(pid, mark))),
    );
    for (const { pid, identity } of members) {
      seen.add(identity);
      for (const other of all) if (other.parent === pid) members.add(other);
    }
    return [...members].map(({ pid }) => pid);
  }

  signal(signal: number): void {
    const pids = this.processes();
    for (const subshell of this.subshells()) deliver(subshell, signal);
    for (const pid of pids) sendSignal(pid, signal);
  }

  /** Sends the signal, then SIGKILL to whatever is left after the wait. Settles when nothing is. */
  async end(graceMs: number, signal: number = Signal.SIGTERM): Promise<void> {
    const deadline = performance.now() + graceMs;
    this.signal(signal);
    // A stopped process would not act on it.
    this.signal(Signal.SIGCONT);
    for (let interval = 1; ; interval = Math.min(interval * 2, SLOWEST_CHECK_MS)) {
      await new Promise((resolve) => setTimeout(resolve, interval));
      // Another user's process, such as one under sudo, cannot be ended and is not waited for.
      if (this.subshells().length === 0 && !this.processes().some((pid) => sendSignal(pid, 0) === 0)) return;
      if (performance.now() >= deadline) this.signal(Signal.SIGKILL);
    }
  }
}
