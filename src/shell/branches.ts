/** Commands that choose what runs next. */
import { after, type Eventually } from "../base/eventually.ts";
import { compilePatternText, compileText, patternCache } from "../expand/words.ts";
import type { AndOr, Case, If, List, Word } from "../syntax/tree.ts";
import { compile, compileLazily } from "./compile.ts";
import { NORMAL, type Run } from "./flow.ts";
import type { Shell } from "./shell.ts";
import { announce, asCondition, guarded } from "./step.ts";
import { trace } from "./trace.ts";

/** The status of a construct that ran no command. */
export function succeed(shell: Shell): number {
  shell.status = 0;
  return 0;
}

export function compileList({ commands }: List): Run {
  const runs = commands.map(compile);
  if (runs.length < 2) return runs[0] ?? succeed;
  const last = runs.length - 1;
  const from = (start: number, shell: Shell, isLast?: boolean): Eventually<number> => {
    for (let index = start; index < last; index++) {
      const status = runs[index](shell);
      if (typeof status !== "number")
        return status.then((settled) => (shell.flow === NORMAL ? from(index + 1, shell, isLast) : settled));
      if (shell.flow !== NORMAL || shell.options.noexec) return status;
    }
    return runs[last](shell, isLast);
  };
  return (shell, isLast) => from(0, shell, isLast);
}

export function compileAndOr({ commands, operators }: AndOr): Run {
  const runs = commands.map((command, index) =>
    index < operators.length ? asCondition(compile(command)) : compileLazily(command),
  );
  const needsSuccess = operators.map((operator) => operator === "&&");
  const from = (start: number, before: number, shell: Shell, isLast?: boolean): Eventually<number> => {
    let status = before;
    for (let index = start; index < runs.length && shell.flow === NORMAL; index++) {
      if (index > 0 && needsSuccess[index - 1] !== (status === 0)) continue;
      const result = runs[index](shell, isLast);
      if (typeof result !== "number") return result.then((settled) => from(index + 1, settled, shell, isLast));
      status = result;
    }
    return status;
  };
  return (shell, isLast) => from(0, 0, shell, isLast);
}

export function compileIf(command: If): Run {
  const test = asCondition(compile(command.condition));
  const consequent = compileLazily(command.consequent);
  const alternative = command.alternative ? compileLazily(command.alternative) : succeed;
  const choose = (shell: Shell, status: number): Eventually<number> =>
    shell.flow !== NORMAL ? status : status === 0 ? consequent(shell) : alternative(shell);
  return (shell) => {
    const status = test(shell);
    return typeof status === "number" ? choose(shell, status) : status.then((settled) => choose(shell, settled));
  };
}

type Matcher = (shell: Shell, subject: string) => Eventually<boolean>;

/** `extended` is for `[[ ]]`, which always knows extended patterns. */
export function compileMatcher({ parts }: Word, extended?: true): Matcher {
  const expand = compilePatternText(parts);
  const patternFor = patternCache();
  return (shell, subject) => {
    const source = expand(shell);
    if (typeof source === "string") return patternFor(source, shell, true, extended).matches(subject);
    return source.then((settled) => patternFor(settled, shell, true, extended).matches(subject));
  };
}

export function compileCase(command: Case): Run {
  const { clauses } = command;
  const expandSubject = compileText(command.subject.parts);
  const bodies = clauses.map(({ body }) => compileLazily(body));
  const tests = clauses.flatMap(({ patterns }, clause) =>
    patterns.map((pattern) => ({ matches: compileMatcher(pattern), clause })),
  );

  const search = (start: number, shell: Shell, subject: string, status: number): Eventually<number> => {
    for (let index = start; index < tests.length; index++) {
      const { matches, clause } = tests[index];
      const found = matches(shell, subject);
      if (found === true) return enter(clause, shell, subject);
      if (found !== false)
        return found.then((yes) => (yes ? enter(clause, shell, subject) : search(index + 1, shell, subject, status)));
    }
    shell.status = status;
    return status;
  };
  const enter = (clause: number, shell: Shell, subject: string): Eventually<number> => {
    const { terminator } = clauses[clause];
    if (terminator === ";;" || clause === clauses.length - 1) return bodies[clause](shell);
    return after(bodies[clause](shell), (status) => {
      if (shell.flow !== NORMAL) return status;
      if (terminator === ";&") return enter(clause + 1, shell, subject);
      return search(
        tests.findIndex((test) => test.clause > clause),
        shell,
        subject,
        status,
      );
    });
  };
  const start = (shell: Shell): Eventually<number> =>
    after(expandSubject(shell), (subject) => search(0, shell, subject, 0));
  return guarded((shell) => {
    const proceeds = announce(shell, command);
    if (proceeds === true && !shell.options.xtrace) return start(shell);
    return after(proceeds, (yes) =>
      yes ? after(trace(shell, `case ${command.subject.text} in`), () => start(shell)) : shell.status,
    );
  });
}
