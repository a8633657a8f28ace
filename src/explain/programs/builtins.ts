export const names = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

/** bash's own commands, which run in the shell and on its table. */
export const BUILTINS = names(`
  . : [ alias bg bind break builtin caller cd command compgen complete compopt continue declare dirs disown echo enable
  eval exec exit export false fc fg getopts hash help history jobs kill let local logout mapfile popd printf pushd pwd
  read readarray readonly return set shift shopt source suspend test times trap true type typeset ulimit umask unalias
  unset wait`);

export const DECLARERS = names("declare export local readonly typeset");
