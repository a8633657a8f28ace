import type { Eventually } from "../base/eventually.ts";
import type { Name } from "../state/names.ts";
import type { Options } from "../state/options.ts";
import type { Contents, Variables } from "../state/variables.ts";
import type { Part } from "../syntax/tree.ts";
import type { Collation } from "../sys/locale.ts";
import type { Folders } from "./glob.ts";
import type { Separators } from "./separators.ts";

export type CommandSubstitution = Extract<Part, { kind: "command" | "deferred" }>;
export type ProcessSubstitution = Extract<Part, { kind: "process" }>;

/** How text is split and sorted. */
export interface Locale {
  readonly separators: Separators;
  readonly utf8: boolean;
  readonly collation: Collation;
}

/** What expansion needs from a shell. */
export interface Context {
  readonly variables: Variables;
  readonly options: Options;
  readonly positional: readonly string[];
  /** The same without a copy: `$1` is `unshifted[shifts]`. */
  readonly calls: { readonly unshifted: readonly string[]; readonly shifts: number };
  readonly locale: Locale;
  /** Above 0 while the caller cannot wait, so that a substitution must give its result at once. */
  mustNotWait: number;

  /** `$?`, `$$`, `$!`, `$-` or `$0`. */
  specialParameter(name: string): string | undefined;
  /** For a prompt: the shell's name, the number of its jobs, and that of its command. */
  promptFacts(): Readonly<Record<"s" | "j" | "#", string | number>>;
  readDynamic(name: Name): Contents;
  writeDynamic(name: Name, value: string, key?: string): void;
  folders(): Folders;
  /** What `~user`, `~+` or `~-2` stands for, given the text after the tilde. */
  expandTilde(user: string): string | undefined;
  substitute(part: CommandSubstitution): Eventually<string>;
  /** Starts the command and gives the path of its pipe. */
  substituteProcess(part: ProcessSubstitution): Eventually<string>;
  complain(message: string): void;
  /** Complains of a mistake that the command survives, except under `set -e`. */
  tolerate(message: string): void;
}

/** A compiled piece of a word. */
export type Expander<T> = (context: Context) => Eventually<T>;
