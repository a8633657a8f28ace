import { after, type Eventually } from "../base/eventually.ts";
import { readDeferred } from "../syntax/words.ts";
import { isAssociative, type Key, type Target } from "./access.ts";
import { compileArithmetic } from "./arithmetic/expansion.ts";
import type { Integer } from "./arithmetic/integers.ts";
import type { Context, Expander } from "./context.ts";
import { compileText } from "./words.ts";

/** A subscript is a word or arithmetic, according to the array that it meets. */
export function compileSubscript(text: string): (context: Context, target: Target) => Eventually<Key> {
  let asKey: Expander<string> | undefined;
  let asIndex: Expander<Integer> | undefined;
  return (context, target) => {
    if (isAssociative(target)) {
      asKey ??= compileText(readDeferred(text, "word"));
      return asKey(context);
    }
    asIndex ??= compileArithmetic(readDeferred(text, "arithmetic"));
    return after(asIndex(context), Number);
  };
}
