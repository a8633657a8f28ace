import type { Options } from "../../state/options.ts";
import { HIGHEST_SIGNAL } from "../../sys/signal-names.ts";

/** By signal number. "" ignores the signal. */
export type Actions = readonly (string | undefined)[];

export const ON_EXIT = 0;
export const ON_DEBUG = HIGHEST_SIGNAL + 1;
export const ON_ERROR = HIGHEST_SIGNAL + 2;
export const ON_RETURN = HIGHEST_SIGNAL + 3;

export const NO_TRAPS: Actions = new Array(ON_RETURN + 1).fill(undefined);
const NONE: readonly number[] = [];

/** A copy in which these signals have this action. `Array.with` is far slower on Node 20. */
export function withAction(actions: Actions, signals: readonly number[], action: string | undefined): Actions {
  if (signals.length === 0) return actions;
  const changed = actions.slice();
  for (const signal of signals) changed[signal] = action;
  return changed;
}

/** Only those that are set. */
type SavedActions = readonly (readonly [signal: number, action: string])[];

function saveActions(actions: Actions): SavedActions {
  const saved: [number, string][] = [];
  for (let signal = 0; actions !== NO_TRAPS && signal < actions.length; signal++) {
    const action = actions[signal];
    if (action !== undefined) saved.push([signal, action]);
  }
  return saved;
}

const restoreActions = (saved: SavedActions): Actions =>
  saved.reduce((actions, entry) => withAction(actions, [entry[0]], entry[1]), NO_TRAPS);

export interface SavedTraps {
  readonly actions: SavedActions;
  readonly listed?: SavedActions;
}

/** Whether functions and subshells get this trap from their caller. */
export function isInherited(options: Options, signal: number): boolean {
  return signal === ON_ERROR ? options.errtrace : signal > HIGHEST_SIGNAL && options.functrace;
}

export class Traps {
  /** The signals that have come, and have not been acted on. */
  pending = NONE;

  constructor(
    public actions = NO_TRAPS,
    /** What `trap` lists in a subshell that has set none of its own. */
    public listed: Actions | undefined = undefined,
    public running = NONE,
    /** The status from before the innermost that is running. */
    public statusBefore: number | undefined = undefined,
  ) {}

  /** Whether one may yet run code, so that the shell's last command is not its last act. */
  get hasActions(): boolean {
    return this.actions !== NO_TRAPS && this.actions.some(Boolean);
  }

  forSubshell(options: Options): Traps {
    const { actions } = this;
    const kept = this.hasActions
      ? actions.map((action, signal) => (action === "" || isInherited(options, signal) ? action : undefined))
      : actions;
    return new Traps(kept, this.listed ?? actions, this.running, this.statusBefore);
  }

  /** Of its parent's traps, a process substitution lists only DEBUG, ERR and RETURN. */
  unlistSignals(): void {
    if (this.listed !== NO_TRAPS)
      this.listed = this.listed?.map((action, signal) => (signal > HIGHEST_SIGNAL ? action : undefined));
  }

  save(): SavedTraps {
    return { actions: saveActions(this.actions), listed: this.listed && saveActions(this.listed) };
  }

  static restore({ actions, listed }: SavedTraps): Traps {
    return new Traps(restoreActions(actions), listed && restoreActions(listed));
  }
}
