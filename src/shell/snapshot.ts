/** A shell's state as plain data, for another fdsh process to go on from. */

import { restoreVariables, saveVariables } from "../state/saving.ts";
import { Calls } from "./parts/calls.ts";
import { restoreFacts, saveFacts } from "./parts/facts.ts";
import { restoreLimits, saveLimits } from "./parts/limits.ts";
import { restoreLocale, saveLocale } from "./parts/locale.ts";
import { Progress } from "./parts/progress.ts";
import { restoreSlots, saveSlots } from "./parts/slots.ts";
import { Traps } from "./parts/traps.ts";
import { variableText } from "./settings.ts";
import type { Shell, State } from "./shell.ts";

export type Snapshot = ReturnType<typeof takeSnapshot>;

/** The parts of a state that has been sent, which the next snapshot to the same process need not repeat. */
export type Base = Pick<State, "variables" | "definitions" | "facts" | "options">;

export function asBase({ variables, definitions, facts, options }: Shell): Base {
  return { variables: variables.fork(() => {}, true), definitions: definitions.copy(), facts, options };
}

/** The type refuses a snapshot that lacks a part. */
export function takeSnapshot(shell: Shell, base?: Base) {
  return {
    variables: saveVariables(shell.variables, base?.variables),
    definitions: shell.definitions.save(base?.definitions),
    calls: shell.calls.save(),
    progress: shell.progress.save(),
    traps: shell.traps.save(),
    facts: saveFacts(shell.facts, base?.facts),
    options: shell.options === base?.options ? undefined : shell.options,
    limits: saveLimits(shell.limits),
    slots: saveSlots(shell.slots, shell.table),
    locale: saveLocale(shell.locale),
  } satisfies Record<keyof State, unknown>;
}

/** Into a shell that has been given its files. It is new, or was last given the base. */
export function restoreSnapshot(shell: Shell, saved: Snapshot): void {
  restoreVariables(shell.variables, saved.variables);
  Object.assign(shell, {
    definitions: shell.definitions.updated(saved.definitions),
    calls: Calls.restore(saved.calls),
    progress: new Progress(saved.progress),
    traps: Traps.restore(saved.traps),
    facts: restoreFacts(shell.facts, saved.facts),
    options: saved.options ?? shell.options,
    limits: restoreLimits(saved.limits),
    slots: restoreSlots(saved.slots, shell.table),
    locale: restoreLocale(saved.locale, variableText(shell, "IFS")),
  } satisfies Omit<State, "variables">);
}
