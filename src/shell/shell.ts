import type { Eventually } from "../base/eventually.ts";
import type { Approver } from "../descriptors/approval.ts";
import type { KernelFile, OpenFile } from "../descriptors/open-file.ts";
import type { Place } from "../descriptors/place.ts";
import { Table } from "../descriptors/table.ts";
import type { Waiter } from "../descriptors/waiting.ts";
import type { CommandSubstitution, Context, Locale, ProcessSubstitution } from "../expand/context.ts";
import type { Folders } from "../expand/glob.ts";
import { Separators } from "../expand/separators.ts";
import type { Name } from "../state/names.ts";
import { DEFAULT_OPTIONS, type Options, optionLetters } from "../state/options.ts";
import { type Contents, Variables } from "../state/variables.ts";
import { moveProcessTo } from "../sys/files.ts";
import { compareBytes } from "../sys/locale.ts";
import type { Limits } from "../sys/resources.ts";
import { complain, tolerate } from "./diagnostics.ts";
import { readDynamic, writeDynamic } from "./dynamic.ts";
import { expandTilde, foldersOf } from "./folders.ts";
import { Calls } from "./parts/calls.ts";
import { Control } from "./parts/control.ts";
import { Definitions } from "./parts/definitions.ts";
import { type Facts, INITIAL_FACTS } from "./parts/facts.ts";
import { type Job, Jobs } from "./parts/jobs.ts";
import { Progress } from "./parts/progress.ts";
import { Role } from "./parts/role.ts";
import { PLAIN_SLOTS, type Slots } from "./parts/slots.ts";
import { Traps } from "./parts/traps.ts";
import type { Runtime } from "./runtime.ts";
import { variableChanged } from "./settings.ts";
import { stopIfKilled } from "./signals.ts";

/** What a subshell inherits, besides its files. Each part says how it is copied, and how it is sent to another process. */
export interface State {
  variables: Variables;
  definitions: Definitions;
  calls: Calls;
  progress: Progress;
  traps: Traps;
  // These are immutable: they are replaced to change them, and shared until then.
  facts: Facts;
  options: Options;
  limits: Limits;
  slots: Slots;
  locale: Locale;
}

const NO_LIMITS: Limits = new Map();
const C_LOCALE: Locale = { separators: Separators.of(" \t\n", false), utf8: false, collation: compareBytes };

/** A shell or a subshell. */
export class Shell implements State, Context, Place, Waiter {
  // The constructor sets these. Without `declare`, each subshell would first define them all as undefined.
  declare readonly parent: Shell | undefined;
  declare readonly table: Table<OpenFile>;
  declare readonly variables: Variables;
  declare definitions: Definitions;
  declare calls: Calls;
  declare progress: Progress;
  declare traps: Traps;
  declare facts: Facts;
  declare options: Options;
  declare limits: Limits;
  declare slots: Slots;
  declare locale: Locale;
  declare readonly role: Role;
  readonly control = new Control();
  wake: (() => void) | undefined;
  mustNotWait = 0;

  /**
   * Takes over the caller's reference to `folder`. See `Variables.fork` for `concurrent`. A twin is a copy that is no subshell,
   * and a child starts afresh as a program does.
   */
  constructor(
    readonly runtime: Runtime,
    private workingFolder: KernelFile,
    relative?: Shell,
    relation: "subshell" | "concurrent" | "twin" | "child" = "subshell",
  ) {
    const parent = relation === "twin" ? undefined : relative;
    const origin = relation === "child" ? undefined : relative;
    const onChange = (name: Name): void => variableChanged(this, name);
    this.parent = parent;
    this.table = origin?.table.copy() ?? new Table();
    this.variables = origin?.variables.fork(onChange, relation === "concurrent") ?? new Variables(onChange);
    this.definitions = origin?.definitions.copy() ?? new Definitions();
    this.calls = origin?.calls.copy() ?? new Calls();
    this.progress = new Progress(origin?.progress);
    this.traps = parent?.traps.forSubshell(parent.options) ?? new Traps();
    this.facts = origin?.facts ?? INITIAL_FACTS;
    this.options = origin?.options ?? DEFAULT_OPTIONS;
    this.limits = origin?.limits ?? NO_LIMITS;
    this.slots = origin?.slots ?? PLAIN_SLOTS;
    this.locale = origin?.locale ?? C_LOCALE;
    this.role = new Role(parent?.role.tree, parent?.role.approver);
    if (parent && origin) this.progress.subshellDepth++;
  }

  fork(concurrent = false): Shell {
    return new Shell(this.runtime, this.folder.retain(), this, concurrent ? "concurrent" : "subshell");
  }

  /** Lets go of every file. */
  dispose(): void {
    this.table.clear();
    this.folder.release();
  }

  update(facts: Partial<Facts>): void {
    this.facts = { ...this.facts, ...facts };
  }

  /** Whatever its standard input is now is that of the script as a whole. */
  claimInput(): void {
    this.slots = { ...this.slots, scriptInput: this.table.get(0) };
  }

  get positional(): readonly string[] {
    if (this.calls.shifts > 0) this.positional = this.calls.unshifted.slice(this.calls.shifts);
    return this.calls.unshifted;
  }

  set positional(args: readonly string[]) {
    this.calls.unshifted = args;
    this.calls.shifts = 0;
  }

  get folder(): KernelFile {
    return this.workingFolder;
  }

  set folder(folder: KernelFile) {
    this.workingFolder = folder;
    // The process follows when nothing else stands in its old folder, which could not be unmounted otherwise.
    if (this.isWholeProcess && this.runtime.subshells.size === 0) moveProcessTo(folder.fd);
  }

  get lacksTerminal(): boolean {
    return this.facts.lacksTerminal;
  }

  get umask(): number {
    return this.facts.umask;
  }

  get approver(): Approver | undefined {
    return this.role.approver;
  }

  get line(): number {
    return this.progress.line;
  }

  get pid(): number {
    return this.facts.pid;
  }

  /** BASHPID. A subshell in this process gets a number that only the shell's own `kill` and `wait` know. */
  get processId(): number {
    this.role.pid ??= this.isWholeProcess ? process.pid : this.parent ? this.runtime.virtualPid() : this.pid;
    return this.role.pid;
  }

  get isWholeProcess(): boolean {
    return !this.parent && this.runtime.host.ownsProcess;
  }

  get root(): Shell {
    return this.parent?.root ?? this;
  }

  get jobs(): Jobs {
    this.role.jobs ??= new Jobs();
    return this.role.jobs;
  }

  /** A pipeline stage or a substitution sees its parent's jobs, so that `jobs | wc -l` and `$(jobs -p)` work. */
  get visibleJobs(): readonly Job[] {
    const { list } = this.jobs;
    return list.length === 0 && this.parent && this.role.seesParentJobs ? this.parent.visibleJobs : list;
  }

  specialParameter(name: string): string | undefined {
    const { facts } = this;
    if (name === "?") return String(this.progress.status);
    if (name === "0") return facts.name;
    if (name === "-")
      return optionLetters(this.options).replace(/(?=[k-zA-Z])|$/, facts.interactive ? "i" : "") + facts.inputFlag;
    return (name === "$" ? facts.pid : facts.lastJobPid)?.toString();
  }

  promptFacts() {
    const jobs = this.visibleJobs.filter(({ status }) => status === undefined);
    return { s: this.facts.shellName, j: jobs.length, "#": this.root.control.commandsRead };
  }

  readDynamic(name: Name): Contents {
    return readDynamic(this, name);
  }

  writeDynamic(name: Name, value: string, key?: string): void {
    writeDynamic(this, name, value, key);
  }

  folders(): Folders {
    return foldersOf(this);
  }

  expandTilde(user: string): string | undefined {
    return expandTilde(this, user);
  }

  substitute(part: CommandSubstitution): Eventually<string> {
    return this.runtime.substitutions.command(this, part);
  }

  substituteProcess(part: ProcessSubstitution): string {
    return this.runtime.substitutions.process(this, part);
  }

  complain(message: string): void {
    complain(this, message);
  }

  tolerate(message: string): void {
    tolerate(this, message);
  }

  attend(): void {
    if (this.control.hasNews) stopIfKilled(this);
  }
}
