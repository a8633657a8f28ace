/** bash keeps a word as it was written, except for what it reads at once: `$'…'`, `$"…"` and `$(…)`. */

import { decodeAnsiC } from "../base/escapes.ts";
import { quoteSingle } from "../base/quoting.ts";
import { endOfArithmetic, endOfEscapedQuotes, endOfPiece, endOfSubstitution } from "./extents.ts";
import { withoutContinuations } from "./lines.ts";
import { printSubstitution } from "./print.ts";
import { SyntaxProblem } from "./problem.ts";
import { parseWhole } from "./reader.ts";

function rewrite(text: string): string {
  let printed = "";
  let quoted = false;
  for (let at = 0, end = 0; at < text.length; at = end) {
    const pair = text.slice(at, at + 2);
    end = at + 1;
    if (pair === "\\\n") end++;
    else if (pair === "$'" && !quoted) {
      end = endOfEscapedQuotes(text, at + 1);
      const body = text.slice(at + 2, end - 1);
      // What `\u` stands for depends on the locale at run time.
      printed += /\\u/i.test(body) ? text.slice(at, end) : quoteSingle(decodeAnsiC(body, false));
    } else if (pair === "$(" ? !endOfArithmetic(text, at + 1) : !quoted && /[<>]\(/.test(pair)) {
      end = endOfSubstitution(text, at + 1);
      printed += `${pair}${printSubstitution(parseWhole(text.slice(at + 2, end - 1)))})`;
    } else if (pair !== '$"' || quoted) {
      if (pair[0] === '"') quoted = !quoted;
      else if (pair[0] === "'" ? !quoted : pair !== "$'" && (pair !== "${" || quoted)) end = endOfPiece(text, at);
      printed += pair[0] === "`" ? withoutContinuations(text.slice(at, end)) : text.slice(at, end);
    }
  }
  return printed;
}

export function printWord({ text }: { readonly text: string }): string {
  if (!/\$['"(]|[<>]\(|\\\n/.test(text)) return text;
  try {
    return rewrite(text);
  } catch (error) {
    // A substitution may make sense only with the aliases that it was read with.
    if (error instanceof SyntaxProblem) return text;
    throw error;
  }
}
