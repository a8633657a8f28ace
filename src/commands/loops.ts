import { ShellError } from "../base/errors.ts";
import { after, type Eventually } from "../base/eventually.ts";
import { LIMITS } from "../base/limits.ts";
import { resolve } from "../expand/access.ts";
import { assign, ReadonlyError } from "../expand/assign.ts";
import { compileWordList } from "../expand/words.ts";
import { recover } from "../shell/diagnostics.ts";
import type { Run } from "../shell/flow.ts";
import { BREAK, CONTINUE, NORMAL } from "../shell/parts/control.ts";
import type { Shell } from "../shell/shell.ts";
import { trace } from "../shell/trace.ts";
import { type Name, nameOf } from "../state/names.ts";
import { NAMEREF, READONLY } from "../state/variables.ts";
import { plainRange } from "../syntax/brace-sequence.ts";
import { isIdentifier, parseReference } from "../syntax/names.ts";
import { headingOf } from "../syntax/print.ts";
import type { ArithmeticFor, For, While, Word } from "../syntax/tree.ts";
import { compile, compileLazily } from "./compile.ts";
import { compileArithmeticTest } from "./conditional.ts";
import { announce, asCondition, guarded } from "./step.ts";

/** After `break`, `continue` or worse: says whether this loop goes on. */
function goesOn(shell: Shell): boolean {
  const { flow } = shell.control;
  if ((flow !== BREAK && flow !== CONTINUE) || --shell.control.loopsToLeave > 0) return false;
  shell.control.flow = NORMAL;
  return flow === CONTINUE;
}

/** Runs the body for as long as `advance` says to. `failure` gives the status if `advance` went wrong. */
export function loop(
  shell: Shell,
  advance: () => Eventually<boolean>,
  body: Run,
  failure?: () => number,
): Eventually<number> {
  let status = 0;
  const ranBody = (result: number): boolean => {
    status = result;
    return shell.control.flow === NORMAL || goesOn(shell);
  };
  const advanced = (proceeds: boolean): Eventually<boolean> => {
    if (shell.control.flow !== NORMAL) {
      if (proceeds || shell.control.flow > CONTINUE) return ranBody(shell.progress.status);
      // The status of a `continue` in the condition can end the loop, as that of any other command can.
      goesOn(shell);
    }
    if (!proceeds) return false;
    const result = body(shell);
    return typeof result === "number" ? ranBody(result) : result.then(ranBody);
  };
  /** Takes turns until the loop ends or has to wait, and then says whether it goes on. */
  const takeTurns = (): false | Promise<boolean> => {
    for (;;) {
      const proceeds = advance();
      const again = typeof proceeds === "boolean" ? advanced(proceeds) : proceeds.then(advanced);
      if (again !== true) return again;
      const pause = shell.runtime.breathe();
      if (pause) return pause.then(() => true);
    }
  };
  const finish = (): number => {
    shell.progress.loopDepth--;
    shell.progress.status = failure?.() || status;
    return shell.progress.status;
  };
  const fail = (error: unknown): number => {
    status = recover(shell, error, shell.options.posix ? "shell" : "command");
    return finish();
  };
  const keepGoing = async (first: Promise<boolean>): Promise<number> => {
    for (let again = await first; again; ) again = await takeTurns();
    return finish();
  };
  shell.progress.loopDepth++;
  try {
    const pending = takeTurns();
    return pending ? keepGoing(pending).catch(fail) : finish();
  } catch (error) {
    return fail(error);
  }
}

export function compileWhile({ condition, body, until }: While): Run {
  const test = asCondition(compile(condition));
  const run = compileLazily(body);
  const holds = (status: number): boolean => (status === 0) !== until;
  return (shell) => loop(shell, () => after(test(shell), holds), run);
}

function assignLoopVariable(shell: Shell, name: Name, value: string | number): void {
  // A nameref is pointed at each word in turn.
  const flags = shell.variables.get(name)?.flags ?? 0;
  if (!(flags & NAMEREF) || resolve(shell, name).isCircular) assign(shell, name, value);
  else if (flags & READONLY) throw new ReadonlyError(name);
  else if (parseReference(String(value))) shell.variables.force(name, value);
  else throw new ShellError(`\`${value}': not a valid identifier`);
}

/** The start of `for` and `select`, which is to check the name and expand the words. */
export function compileOverWords(command: For, iterate: (shell: Shell, values: string[]) => Eventually<number>): Run {
  const expand = compileWordList(command.words);
  const isValid = isIdentifier(command.name);
  return guarded((shell) => {
    shell.progress.line = command.line;
    if (!isValid) {
      const { posix } = shell.options;
      const message = `\`${command.name}': not a valid identifier`;
      shell.progress.status = recover(shell, posix ? new ShellError(message, "shell", 2) : new ShellError(message));
      return shell.progress.status;
    }
    const values: string[] = [];
    return after(expand(shell, values), () => iterate(shell, values));
  });
}

export function compileFor(command: For): Run {
  const name = nameOf(command.name);
  const run = compileLazily(command.body);
  const heading = headingOf(command);
  const iterate = (shell: Shell, count: number, valueAt: (index: number) => string | number): Eventually<number> => {
    let index = 0;
    const next = (): boolean => {
      assignLoopVariable(shell, name, valueAt(index++));
      return true;
    };
    const nextTraced = () => after(trace(shell, heading), next);
    const advance = (): Eventually<boolean> => {
      if (index === count) return false;
      const announced = announce(shell, command);
      return announced === true && !shell.options.xtrace ? next() : after(announced, nextTraced);
    };
    return loop(shell, advance, run);
  };
  const overWords = compileOverWords(command, (shell, values) =>
    iterate(shell, values.length, (index) => values[index]),
  );
  const range = command.words.length === 1 && isIdentifier(command.name) && plainRange(command.words[0].text);
  if (!range) return overWords;
  // The usual way to count needs no list of its numbers.
  const { first, last } = range;
  const count = Math.abs(last - first) + 1;
  return (shell) => {
    if (!shell.options.braceexpand || count > LIMITS.words) return overWords(shell);
    shell.progress.line = command.line;
    return iterate(shell, count, (index) => (last < first ? first - index : first + index));
  };
}

export function compileArithmeticFor(command: ArithmeticFor): Run {
  const compilePiece = (expression: Word) => {
    const node = { kind: "arithmetic", line: command.line, expression } as const;
    const test = compileArithmeticTest(expression);
    return (shell: Shell): Eventually<boolean | undefined> => {
      const announced = announce(shell, node);
      return announced === true ? test(shell) : after(announced, () => test(shell));
    };
  };
  const [start, test, step] = [command.start, command.test, command.step].map(compilePiece);
  const run = compileLazily(command.body);
  return (shell) => {
    let prepare = start;
    let failed = false;
    const tested = (holds: boolean | undefined): boolean => {
      failed = holds === undefined;
      return holds === true;
    };
    const prepared = (result: boolean | undefined): Eventually<boolean> => {
      prepare = step;
      return after(result === undefined ? result : test(shell), tested);
    };
    return loop(
      shell,
      () => after(prepare(shell), prepared),
      run,
      () => (failed ? 1 : 0),
    );
  };
}
