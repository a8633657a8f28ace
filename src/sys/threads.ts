import { isMainThread } from "node:worker_threads";
import { bindEverything } from "./libc.ts";

/** For the library, at its import. */
export function prepareThread(): void {
  if (!isMainThread) bindEverything();
}
