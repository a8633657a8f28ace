import { NO_SETTINGS } from "./options.ts";
import { makeTag } from "./tags.ts";
import type { Tag } from "./types.ts";

export { VERSION as version } from "../base/version.ts";
export * from "./explain.ts";
export { quote } from "./quote.ts";
export { CommandError } from "./result.ts";
export { run } from "./tags.ts";
export type {
  CallOptions,
  Command,
  CommandContext,
  LineStage,
  Options,
  Result,
  Running,
  Session,
  Tag,
  Value,
} from "./types.ts";

/**
 * Runs bash code in this process, with all of bash's redirection. An interpolated value is always
 * data. `$(options)` gives a tag with those options.
 *
 * @example
 * const { stdout } = await $`make 2>&1 | tee ${log}`;
 * for await (const line of $({ timeout: "1m" })`tail -f ${log}`) console.log(line);
 */
export const $: Tag = makeTag(NO_SETTINGS);
