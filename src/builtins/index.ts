import type { Builtin } from "../shell/builtin.ts";
import { alias, unalias } from "./alias.ts";
import { cd, pwd } from "./cd.ts";
import { builtin, command, enable, exec } from "./command.ts";
import { compgen } from "./compgen.ts";
import { exit, leaveLoop, returnBuiltin, shift } from "./control.ts";
import { declare, exportOrReadonly } from "./declare.ts";
import { caller, evalBuiltin, letBuiltin, source } from "./evaluate.ts";
import { dirs, popd, pushd } from "./folder-stack.ts";
import { getopts } from "./getopts.ts";
import { hash } from "./hash.ts";
import { INTERACTIVE_BUILTINS } from "./interactive.ts";
import { disown, jobs } from "./jobs.ts";
import { kill } from "./kill.ts";
import { mapfile } from "./mapfile.ts";
import { echo, printf } from "./output.ts";
import { read } from "./read.ts";
import { times, ulimit } from "./resources.ts";
import { set, shopt } from "./set.ts";
import { bracket, test } from "./test.ts";
import { trap } from "./trap.ts";
import { type } from "./type.ts";
import { umask } from "./umask.ts";
import { unset } from "./unset.ts";
import { waitBuiltin } from "./wait.ts";

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map<string, Builtin>(
  Object.entries<Builtin>({
    ...INTERACTIVE_BUILTINS,
    ":": () => 0,
    ".": source,
    "[": bracket,
    alias,
    break: leaveLoop,
    builtin,
    caller,
    cd,
    command,
    compgen,
    continue: leaveLoop,
    declare,
    dirs,
    disown,
    echo,
    enable,
    eval: evalBuiltin,
    exec,
    exit,
    export: exportOrReadonly,
    false: () => 1,
    getopts,
    hash,
    jobs,
    kill,
    let: letBuiltin,
    local: declare,
    mapfile,
    popd,
    printf,
    pushd,
    pwd,
    read,
    readarray: mapfile,
    readonly: exportOrReadonly,
    return: returnBuiltin,
    set,
    shift,
    shopt,
    source,
    test,
    times,
    trap,
    true: () => 0,
    type,
    typeset: declare,
    ulimit,
    umask,
    unalias,
    unset,
    wait: waitBuiltin,
  }),
);
