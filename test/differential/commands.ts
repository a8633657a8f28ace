/**
 * Redirections, pipelines, subshells and substitutions inside one another. A reader takes all of its
 * input before it does anything else, so that the order of events never depends on the scheduler.
 */
import fc from "fast-check";

const { constantFrom: any, oneof, tuple } = fc;

export const FUNCTIONS = `talk() { echo "out $1"; echo "err $1" >&2; echo "three $1" >&3; }
document() { cat <<END; }
document $((++count)) $value
END
open_slots() { local fd; for fd in 3 4 5; do if [[ -e /dev/fd/$fd ]]; then printf $fd; fi; done; echo; }`;

const redirection = oneof(
  tuple(any("", "2", "3", "4"), any(">", ">>", ">|", "<>"), any("a", "b", "/dev/null")).map((parts) => parts.join("")),
  tuple(any("", "2", "3", "4", "5"), any(">&1", ">&2", ">&3", ">&4")).map((parts) => parts.join("")),
  any("<a", "<b", "<input", "4<input", "<&4", "<<<text", '<<<"$value"', "&>a", "&>>b", "3>&-", "4>&-", "5>&3"),
  any(">>/dev/stderr", "2>>/dev/stdout", ">>/dev/fd/3", "<missing", ">no/folder", ">$value"),
);
const redirections = fc.array(redirection, { maxLength: 3 }).map((all) => all.join(" "));

const simple = oneof(
  fc.nat(99).map((number) => `talk ${number}`),
  fc.nat(99).map((number) => `echo ${number}`),
  any("both", "both 3", "head -c 20", "document", "open_slots", "true", "false", "no-such-command", "exec"),
  any("read -r value", 'echo "$? $value $count $BASH_SUBSHELL"', "value=changed", "value=own document"),
);

export const { command } = fc.letrec<{ command: string; compound: string }>((tie) => {
  const inner = tie("command");
  const pair = tuple(inner, inner);
  return {
    command: oneof(
      { maxDepth: 3, depthSize: "large" },
      tuple(simple, redirections).map((parts) => parts.join(" ")),
      { arbitrary: tuple(tie("compound"), redirections).map((parts) => parts.join(" ")), weight: 3 },
    ),
    compound: oneof(
      pair.map(([a, b]) => `{ ${a}; ${b}; }`),
      pair.map(([a, b]) => `( ${a}; ${b} )`),
      tuple(inner, any("&&", "||"), inner).map((parts) => `{ ${parts.join(" ")}; }`),
      pair.map(([a, b]) => `if ! { ${a}; }; then ${b}; fi`),
      inner.map((a) => `for turn in 1 2; do ${a}; done`),
      inner.map((a) => `{ f() { ${a}; }; f; }`),
      pair.map(([a, b]) => `( set -e; ${a}; ${b} )`),
      inner.map((a) => `( trap 'echo "exit $?"' EXIT; ${a} )`),
      tuple(inner, any("|", "|&"), inner).map(
        ([a, pipe, b]) => `{ { ${a}; } 9>&1 ${pipe} { got=$(cat); echo "piped <$got>"; ${b}; }; }`,
      ),
      inner.map((a) => `{ { ${a}; } 9>&1 | sort | tr a-z A-Z; echo "\${PIPESTATUS[*]}"; }`),
      inner.map((a) => `{ got=$( ${a} ); echo "$? <$got>"; }`),
      inner.map((a) => `{ sort <({ ${a}; } 9>&1); }`),
    ),
  };
});
