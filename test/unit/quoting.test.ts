import { describe, test } from "vitest";
import { fromText } from "../../src/base/bytes.ts";
import * as quoting from "../../src/base/quoting.ts";
import { expectSameAsBash, joined, literal, samples } from "./bash-oracle.ts";

const everyByte = Array.from({ length: 255 }, (_, index) => String.fromCharCode(index + 1));
const pieces = [..."aaa~~#=:,@'\"\\$ \n\t\x1b\xff\xc3", ...[..."é\u0085\u00a0\u0378\u200b\u2028😀"].map(fromText)];
const values = [...everyByte, ...everyByte.map((byte) => `a${byte}`), ...samples(joined(pieces, 4, 1), 400)];

type Quote = (text: string, utf8: boolean) => string;
const uses: [name: string, command: string, before: string, quote: Quote, after: string][] = [
  ["alias", 'alias a="$v"; alias a', "alias a=", quoting.quoteSingle, "\n"],
  ["@Q", 'echo -n "${v@Q}"', "", quoting.quoteForReuse, ""],
  ["set -x", 'set -x; : "$v"; { set +x; } 2>/dev/null', "+ : ", quoting.quoteIfNeeded, "\n"],
  ["set", 'mapfile all < <(set); echo -n "${all[-1]}"; unset all', "v=", quoting.quoteForSet, "\n"],
  ["declare -p", "declare -p v", "declare -- v=", quoting.quoteDouble, "\n"],
  ["keys", "declare -A m=(); m[$v]=1; declare -p m", "declare -A m=([", quoting.quoteKey, ']="1" )\n'],
  ["%q", 'printf %q "$v"', "", quoting.quoteBackslash, ""],
];

describe.each([true, false])("UTF-8: %s", (utf8) => {
  test.each(uses)("%s agrees with bash", (name, command, before, quote, after) => {
    expectSameAsBash(
      // Reading what `set` prints takes a process for each value, and a key cannot be empty.
      name === "set" ? ["", ...values.slice(-100)] : name === "keys" ? values : ["", ...values],
      (value) => `v=${literal(value)}; ${command}`,
      (value) => before + quote(value, utf8) + after,
      { utf8 },
    );
  });
});
