/**
 * A result that is usually there at once. Shell code stays synchronous until something really has to
 * wait, because a promise for each command would cost more than most commands do.
 */
export type Eventually<T> = T | Promise<T>;

export function after<T, U>(value: Eventually<T>, next: (value: T) => Eventually<U>): Eventually<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/**
 * `pending.then((value) => next(value, ...rest))`, for code that runs often and seldom waits. V8 puts the
 * variables that a closure uses on the heap at each call, even when the branch that makes it is not taken.
 */
export function later<T, Rest extends unknown[], U>(
  pending: Promise<T>,
  next: (value: T, ...rest: Rest) => Eventually<U>,
  ...rest: Rest
): Promise<U> {
  return pending.then((value) => next(value, ...rest));
}

/** Calls `step` on each item in order, waiting only for the steps that need it. */
export function inTurn<T>(
  items: readonly T[],
  step: (item: T, index: number) => Eventually<unknown>,
): Eventually<void> {
  for (let index = 0; index < items.length; index++) {
    const result = step(items[index], index);
    if (result instanceof Promise) return finishInTurn(result, items, step, index + 1);
  }
}

async function finishInTurn<T>(
  pending: Promise<unknown>,
  items: readonly T[],
  step: (item: T, index: number) => Eventually<unknown>,
  from: number,
): Promise<void> {
  await pending;
  for (let index = from; index < items.length; index++) {
    const result = step(items[index], index);
    if (result instanceof Promise) await result;
  }
}

/** `try … finally` for work that may or may not wait. */
export function ensuring<T>(work: () => Eventually<T>, cleanUp: () => void): Eventually<T> {
  let result: Eventually<T>;
  try {
    result = work();
  } catch (error) {
    cleanUp();
    throw error;
  }
  if (result instanceof Promise) return result.finally(cleanUp);
  cleanUp();
  return result;
}

/** `try … catch` for work that may or may not wait. */
export function catching<T>(work: () => Eventually<T>, recover: (error: unknown) => Eventually<T>): Eventually<T> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(recover) : result;
  } catch (error) {
    return recover(error);
  }
}

/** The body of a function that reads like an `async` one: `yield* wait(x)` stands for `await x`. */
export type Steps<T> = Generator<Promise<unknown>, T, unknown>;

export function* wait<T>(value: Eventually<T>): Steps<T> {
  return value instanceof Promise ? ((yield value) as T) : value;
}

/** Runs steps to their end, and makes a promise only if one of them waits. */
export function perform<T>(steps: Steps<T>): Eventually<T> {
  const first = steps.next();
  return first.done ? first.value : finishSteps(steps, first.value);
}

async function finishSteps<T>(steps: Steps<T>, first: Promise<unknown>): Promise<T> {
  for (let pending = first; ; ) {
    const next = await pending.then(
      (value) => steps.next(value),
      (error) => steps.throw(error),
    );
    if (next.done) return next.value;
    pending = next.value;
  }
}
