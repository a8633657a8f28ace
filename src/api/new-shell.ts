/** A shell in its starting state. Making that state is most of a short call's work, so the last one is used again. */
import { fromText } from "../base/bytes.ts";
import type { KernelFile } from "../descriptors/open-file.ts";
import { leadsTo } from "../shell/folders.ts";
import { Runtime } from "../shell/runtime.ts";
import { Shell } from "../shell/shell.ts";
import { initialize } from "../shell/startup.ts";
import { processUmask } from "../sys/files.ts";
import { type Pairs, processEnvironment } from "../sys/process-environment.ts";
import type { ShellOptions } from "./types.ts";

let last: { readonly pairs: Pairs; readonly user: number | undefined; readonly model: Shell } | undefined;

function environmentWith(changes: ShellOptions["env"]): Pairs {
  const own = processEnvironment();
  if (!changes) return own;
  const kept = own.filter((_, at) => !Object.hasOwn(changes, own[at - (at % 2)] ?? ""));
  return kept.concat(Object.entries(changes).flat());
}

/** It never runs, and holds no file. */
function makeModel(program: string, folder: KernelFile, pairs: Pairs): Shell {
  const model = new Shell(new Runtime({ builtins: new Map(), program, ownsProcess: false }), folder);
  model.update({ name: "fdsh", inputFlag: "c", hostPid: process.pid });
  const entries = pairs.flatMap((value, at) =>
    at % 2 === 1 && value !== undefined ? fromText(`${pairs[at - 1]}=${value}`) : [],
  );
  initialize(model, entries, fromText(program));
  return model;
}

/** Takes over the reference to `folder`. */
export function newShell(runtime: Runtime, folder: KernelFile, env: ShellOptions["env"]): Shell {
  const pairs = environmentWith(env);
  const user = process.geteuid?.();
  const isSame =
    last?.pairs.length === pairs.length &&
    (last.pairs === pairs || last.pairs.every((each, at) => each === pairs[at])) &&
    last.user === user &&
    leadsTo(last.model.facts.pwd, folder);
  if (!last || !isSame) last = { pairs, user, model: makeModel(runtime.host.program, folder, pairs) };
  const shell = new Shell(runtime, folder, last.model, "twin");
  const { startTime, secondsOrigin } = shell.facts;
  const age = Math.floor(Date.now() / 1000) - startTime;
  shell.update({ pid: runtime.virtualPid(), startTime: startTime + age, secondsOrigin: secondsOrigin + age });
  shell.umask = processUmask();
  return shell;
}
