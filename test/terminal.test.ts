import { beforeEach, describe, expect, test } from "vitest";
import { needs } from "./support/machine.ts";
import { expectSameOnTerminal, type Step } from "./support/terminal.ts";

beforeEach((context) => needs(context, "tmux"));

describe.concurrent("programs on a terminal", () => {
  test("an editor", async (context) => {
    needs(context, "vim");
    const { files } = await expectSameOnTerminal("echo draft >note; vim -u NONE -i NONE -n note; cat note", [
      ["draft", "A", " edited", "Escape", ":wq", "Enter"],
    ]);
    expect(files.note).toBe("644 draft edited\n");
  });

  test("a pager at the end of a builtin loop", async (context) => {
    needs(context, "less");
    await expectSameOnTerminal('while :; do echo "row $((++n))"; done | LESSHISTFILE=- less; echo "${PIPESTATUS[@]}"', [
      ["row 20", "Space"],
      ["row 40", "q"],
    ]);
  });
});

const READS: Record<string, readonly [script: string, ...Step[]]> = {
  "read -p": [`read -p 'name? ' x; echo "[$x]"`, ["name?", "Adx", "BSpace", "a", "Enter"]],
  "read -s hides the text, then echo returns": [
    `read -sp 'secret? ' x; echo "[\${#x}]"; read -p 'open? ' y`,
    ["secret?", "hunter2", "Enter"],
    ["open?", "shown", "Enter"],
  ],
  "read -n needs no Enter": [`read -n 2 -p 'keys? ' x; echo " [$x]"`, ["keys?", "ab"]],
  "read -d ends at its delimiter": [`read -d , -p 'list? ' x; echo " [$x]"`, ["list?", "ab,"]],
  "read -s -t gives up": [`read -s -t 0.1 -p 'quick? ' x; echo $?`],
  "Ctrl-D ends input": [`read -p 'line? ' x; echo $?`, ["line?", "C-d"]],
  "read leaves the next line for a program": [
    `read -p 'two? ' x; head -n 1 >second; echo "$x" >first`,
    ["two?", "one", "Enter", "two", "Enter"],
  ],
  "/dev/tty works when every stream is redirected": [
    `echo piped | { printf 'sure? ' >/dev/tty; read x </dev/tty; echo "$x"; cat; } >out 2>&1`,
    ["sure?", "yes", "Enter"],
  ],
  "a prompt inside a substitution": [`x=$(read -sp 'pin? ' p; echo "$p"); echo "[$x]"`, ["pin?", "1234", "Enter"]],
  "test -t": ["for n in 0 1 2 3; do [ -t $n ]; echo $?; done; [ -t 1 ] >f; echo $?; echo $([ -t 1 ]; echo $?)"],
  "stty settings outlast the shell": ["stty -echo -icanon intr ^G; true"],
  "stty settings outlast an exec": ["stty -echo; exec true"],
  "stty settings outlast a background job": ["mkfifo go; { read <go; } & stty -echo; echo >go; wait"],
  "stty settings outlast death by a signal": ["stty -echo; kill -TERM $$; sleep 600"],
  "read -s keeps what stty set": ["stty -echoe intr ^G; read -sp 'pin? ' x", ["pin?", "1", "Enter"]],
};

describe.concurrent("reading and settings", () => {
  for (const [name, [script, ...steps]] of Object.entries(READS)) {
    test(name, () => expectSameOnTerminal(script, steps));
  }
});

// `cat notice -` says "ready" only once it is running, and then waits on the terminal.
const INTERRUPTED = {
  "a program": "cat notice -",
  "a program in a loop": "for i in 1 2; do cat notice -; break; done",
  "a program that handles it": `node -e 'process.on("SIGINT", () => process.exit(3)); console.log("ready"); setInterval(() => {}, 1e6)'`,
  "a builtin loop": 'echo ready; until [ "$caught" ]; do :; done',
  "a pipeline": "cat notice - | cat",
  "a pipeline of builtins": "{ echo ready; while :; do :; done; } | while read -r x; do echo $x; done",
  "a subshell": "(cat notice -; echo inside)",
  "a substitution": "x=$(cat notice - >&2; echo inside)",
  "a builtin loop in a substitution": "x=$(echo ready >&2; while :; do :; done)",
};

const TRAPS = {
  "no trap": "",
  "an INT trap": "trap 'caught=1; echo trapped' INT",
  "an EXIT trap": "trap 'echo cleaning' EXIT",
};

describe.concurrent("Ctrl-C", () => {
  const interrupt = (script: string) => expectSameOnTerminal(script, [["ready", "C-c"]], { notice: "ready\n" });

  for (const [place, command] of Object.entries(INTERRUPTED)) {
    for (const [kind, trap] of Object.entries(TRAPS)) {
      test(`in ${place}, with ${kind}`, () => interrupt(`${trap}\n${command}\necho "after $?"`));
    }
  }

  test("in read -s, which gives echo back", () => interrupt("read -sp ready x; echo after"));
  test("in read, with a trap that exits", () => interrupt("trap 'echo trapped; exit 9' INT; read -sp ready x"));
  test("ignored, for programs too", () =>
    expectSameOnTerminal("trap '' INT; echo ready; head -n 1; echo $?", [
      ["ready", "C-c"],
      ["^C", "line", "Enter"],
    ]));
  test("spares a background job", () =>
    interrupt(
      "mkfifo go up; trap : INT; { echo >up; read <go; echo alive; } & read <up; cat notice -; echo >go; wait",
    ));
});
