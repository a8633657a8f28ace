/** Plain data that seldom changes. It is shared until it is replaced. */
export const INITIAL_FACTS = {
  /** `$$`. */
  pid: 0,
  /** `$0`. */
  name: "",
  /** For `\s` in a prompt. Unlike `$0`, it does not become the name of a script. */
  shellName: "fdsh",
  /** The end of BASH_ARGV: `$@` as it was when that was first needed. */
  firstArguments: undefined as readonly string[] | undefined,
  /** Where the commands come from: "c" for a string, "s" for standard input, "" for a file. */
  inputFlag: "",
  interactive: false,
  /** The working folder by the path that led to it, links and all. */
  pwd: "",
  umask: 0o022,
  /** Below the working folder on the stack of `pushd`, nearest first. */
  folderStack: [] as readonly string[],
  lastJobPid: undefined as number | undefined,
  /** When SECONDS was 0, and when the shell started, in seconds of the epoch. */
  secondsOrigin: 0,
  startTime: 0,
  /** How far `getopts` is into a group of letters. */
  optionOffset: 0,
  /** Whether a program has ever been remembered. Until then, `hash -d` misses nothing. */
  hasHashed: false,
  disabledBuiltins: [] as readonly string[],
  /** For the library: the process that runs the script, which the script must not signal. */
  hostPid: undefined as number | undefined,
  /** For the library: neither the shell nor what it starts may reach the controlling terminal of that process. */
  lacksTerminal: false,
  /** Entries of the environment that are no variables, such as those with unusable names. Programs still get them. */
  foreignEnvironment: [] as readonly string[],
  /** Signals that the shell was started with ignored, which it can neither trap nor reset. */
  ignoredAtStart: [] as readonly number[],
  /** The keyboard's signals, where they are ignored only because this is a background job. */
  ignoredAsJob: [] as readonly number[],
  /** What `ps` shows, for the script and its jobs alike. */
  processName: "fdsh",
  commandLine: ["fdsh"] as readonly string[],
};

export type Facts = Readonly<typeof INITIAL_FACTS>;

/** Null stands for undefined, which JSON would leave out. */
type SavedFacts = readonly (readonly [name: keyof Facts, value: unknown])[];

const NAMES = Object.keys(INITIAL_FACTS) as (keyof Facts)[];

/** Only those that differ from the base's. */
export function saveFacts(facts: Facts, base: Facts = INITIAL_FACTS): SavedFacts {
  return NAMES.filter((name) => facts[name] !== base[name]).map((name) => [name, facts[name] ?? null]);
}

export function restoreFacts(base: Facts, saved: SavedFacts): Facts {
  const facts: Record<keyof Facts, unknown> = { ...base };
  for (const [name, value] of saved) facts[name] = value ?? undefined;
  return facts as Facts;
}
