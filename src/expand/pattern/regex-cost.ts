/** libc has no bounds of its own: some expressions would exhaust its stack, its memory or any patience. */
import { checkNesting, LIMITS, limitError } from "../../base/limits.ts";

const WHAT = "regular expression";
const TOKEN = /\\[^]|\[\^?\]?(?:\[([:=.])[^\]]*\1\]|[^\]])*\]?|\{(\d*)(,?)(\d*)\}|[^]/g;

interface Group {
  /** With each repeat written out, as libc does. */
  size: number;
  /** Whether it can match one text in several ways. */
  hasChoice: boolean;
}

function copiesFor([token, , least, comma, most]: RegExpMatchArray): number | undefined {
  if (token === "*" || token === "?") return 1;
  if (token === "+") return 2;
  return least === undefined ? undefined : Number(most) || Number(least) + comma.length;
}

let lastChecked = "";

export function checkRegexCost(source: string): void {
  if (source === lastChecked) return;
  const outer: Group[] = [];
  let group: Group = { size: 0, hasChoice: false };
  let last: Group = { size: 0, hasChoice: false };
  let repeatsChoice = false;
  for (const match of source.matchAll(TOKEN)) {
    const [token] = match;
    const copies = copiesFor(match);
    if (copies !== undefined) {
      repeatsChoice ||= last.hasChoice && token !== "?";
      group.size += last.size * (copies - 1);
      group.hasChoice = true;
      last = { size: last.size * copies, hasChoice: true };
    } else if (token === "(") {
      checkNesting(outer.push(group), WHAT);
      group = { size: 0, hasChoice: false };
    } else {
      const parent = token === ")" ? outer.pop() : undefined;
      last = parent ? group : { size: 1, hasChoice: token === "|" };
      group = parent ?? group;
      group.size += last.size;
      group.hasChoice ||= last.hasChoice;
    }
    if (group.size > source.length + LIMITS.regexGrowth)
      throw limitError(`${WHAT}: its repeats add more than the limit of ${LIMITS.regexGrowth} characters`);
    if (repeatsChoice && /^\\[1-9]$/.test(token))
      throw limitError(`${WHAT}: a back-reference after nested repeats could take exponential time`);
  }
  lastChecked = source;
}
