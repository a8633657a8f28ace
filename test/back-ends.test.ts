/** Which way each need is met: the short cuts must still work on this Node, and each must have a plain path behind it. */
import { describe, expect, test } from "vitest";
import { INSTALL_LIBRARY } from "./support/library.ts";
import { needs } from "./support/machine.ts";
import { run } from "./support/run.ts";
import { needsLinux } from "./support/variant.ts";

async function ways(command: string, files = {}): Promise<Record<string, string>> {
  const { status, stdout, stderr } = await run("bash", command, { files });
  expect({ status, stderr }, stdout).toEqual({ status: 0, stderr: "" });
  expect(stdout).toMatch(/^fdsh \S+, Node .*\n(?:ok .*\n)+(\d+) of \1 needs are met\.\n$/);
  return Object.fromEntries([...stdout.matchAll(/^ok +(.*?) {2,}(.*)/gm)].map(([, need, way]) => [need, way]));
}

describe.concurrent("--self-test", () => {
  test("finds each private behaviour of Node, libuv, V8 and koffi as it was", async (context) => {
    needsLinux(context);
    expect(await ways("fdsh --self-test")).toMatchObject({
      "wait for a descriptor": "epoll, watched by koffi's hook into the event loop",
      "start a program": "clone3, and calls made in the child",
      "wait for a child": "pidfd",
      "have a program ignore a signal": "calls made in the child",
      "catch a signal": expect.stringContaining("libuv for real-time signals and those not yet told"),
      "order the writes to two pipes": "a signal for each write",
      "spare a short script the optimiser": process.versions.v8.startsWith("11.3.") ? "V8's flags" : expect.any(String),
    });
  });

  test("meets every need with POSIX alone", async () => {
    expect(await ways("FDSH_PORTABLE=1 fdsh --self-test")).toMatchObject({
      "wait for a descriptor": expect.stringMatching(/^select/),
      "start a program": "posix_spawn",
      "wait for a child": "SIGCHLD and waitpid",
      "find a process's children": expect.stringMatching(/^the program ps/),
    });
  });

  test("falls back when the kernel refuses an extra", async (context) => {
    needsLinux(context);
    needs(context, "strace");
    const calls = "pidfd_open,signalfd4,tee,memfd_create,clone3";
    const found = await ways(`strace -qqo /dev/null -e inject=${calls}:error=ENOSYS fdsh --self-test`);
    expect(found).toMatchObject({
      "start a program": "posix_spawn",
      "wait for a child": "SIGCHLD and waitpid",
      "order the writes to two pipes": "the order in which they are read",
    });
  });

  test("fails, and names the need, when one is not met", async (context) => {
    needsLinux(context);
    needs(context, "strace");
    const { status, stdout } = await run(
      "bash",
      "strace -qqo /dev/null -e inject=flock,fsync,fchdir:error=EIO -f fdsh --self-test",
    );
    expect([status, stdout]).toEqual([1, expect.stringMatching(/^FAIL start a program +Input\/output error$/m)]);
  });
});

describe.concurrent("the library's watch on the epoll set", () => {
  /** Says whether a thread had to wait in `select`. */
  const script = `${INSTALL_LIBRARY}; strace -fqqo trace -e trace=select,pselect6 node host.mjs; grep -c -m1 select trace`;
  const host = (change: string) => ({
    "host.mjs": `import net from "node:net"; process.stdout; process.stderr; ${change}
      const { $ } = await import("fdsh");
      console.log(await $\`sleep 0.2 | cat; echo a | cat\`.text());`,
  });
  const changes = {
    "is a socket on this Node": ["", 0],
    "gives way if the socket never calls back": ["net.Socket = class { unref() { return this; } on() {} };", 1],
    "gives way if no socket can be made": ["net.Socket = class { constructor() { throw new Error(); } };", 1],
  } as const;
  for (const [name, [change, selects]] of Object.entries(changes)) {
    test(name, async (context) => {
      needsLinux(context);
      needs(context, "strace");
      const { stdout, stderr } = await run("bash", script, { files: host(change) });
      expect({ stdout, stderr }).toEqual({ stdout: `a\n${selects}\n`, stderr: "" });
    });
  }
});

test("the plain back end looks at nothing under /proc, and makes none of Linux's own calls", async (context) => {
  needsLinux(context);
  needs(context, "strace");
  const job = `cd /usr; echo * >/dev/null; read -r a < <(seq 3); cat <<<text >/dev/stderr; { echo job; } & wait
    cd ~; fdsh run --pty --timeout 0.5 --log log -- sh -c 'sleep 600; :'; echo new | fdsh save log; fdsh --self-test`;
  const script = `export FDSH_PORTABLE=1; program=$(realpath "$(command -v fdsh)"); node "$program" -c :
    calls() { strace -qqo "$1" "\${@:2}" >/dev/null 2>&1; }
    calls bare node -e 'setTimeout(() => {}, 1); fs.statSync("/"); process.title = "x"'; calls ours node -- "$program" job
    paths() { grep -o '"/proc[^"]*"' "$1" | sed 's/[0-9][0-9]*/N/g' | sort -u; }
    comm -13 <(paths bare) <(paths ours)
    [ "$(grep -c ^epoll_create ours)" = "$(grep -c ^epoll_create bare)" ] || echo epoll
    grep ^statx ours | grep -E '"(log|/usr|bin)"'
    grep -Eo '^(pidfd_open|tee|splice|memfd_create|signalfd4|close_range)|O_PATH|O_TMPFILE|O_DIRECT\\b|PIPE_SZ' ours; grep -c -m1 ^pselect6 ours`;
  const { stdout, stderr } = await run("bash", script, { files: { job } });
  expect({ stdout, stderr }).toEqual({ stdout: "1\n", stderr: "" });
});

describe.concurrent("a program inherits what it does under bash", () => {
  /** Each state comes twice, since the calls that make it are kept. */
  const job = `show() { grep -E '^(SigBlk|Umask)' /proc/self/status; env --list-signal-handling true 2>&1; ls /proc/self/fd; pwd -P | tail -c4; }
    for _ in 1 2; do
      show; show 5</dev/null 200>/dev/null <&-; (cd /usr; umask 027; show)
      trap '' USR1 RTMIN+2; show; (trap - USR1; show); trap 'echo caught' USR1; trap - RTMIN+2; show; trap - USR1
      { show; } 3>&1 1>&2 2>&3; ./missing; echo $?; ./job; echo $?; (ulimit -n 50; show); /bin/true; echo $?
    done 2>&1 | sed 's/.*line [0-9]*: //'`;
  const strace = "strace -fqqo ../trace -e trace=clone3,close_range -e inject=";
  const starts = {
    "by clone3": "",
    "when clone3 is refused, as in Docker": `${strace}clone3:error=ENOSYS`,
    "when clone3 is refused only after a while": `${strace}clone3:error=ENOSYS:when=14+`,
    "when close_range is missing": `${strace}close_range:error=ENOSYS`,
    "under a preloaded library": "LD_PRELOAD=libm.so.6",
  };
  for (const [name, start] of Object.entries(starts)) {
    test(name, async (context) => {
      needsLinux(context);
      needs(context, "strace");
      const script = (shell) => `mkdir top; cp job top; cd top; ${shell} job`;
      const expected = await run("bash", script("bash"), { files: { job } });
      const { stdout, stderr } = await run("bash", script(`${start} fdsh`), { files: { job } });
      expect(expected.stdout).toContain("IGNORE");
      expect({ stdout, stderr }).toEqual({ stdout: expected.stdout, stderr: "" });
    });
  }
});

describe.concurrent("under a library that wraps execve", () => {
  /** It takes as much stack as a logger with a few large buffers does. */
  const files = {
    "wrap.c": `#define _GNU_SOURCE
      #include <dlfcn.h>
      #include <string.h>
      int execve(const char *path, char *const *argv, char *const *envp) {
        char line[200000];
        memset(line, 0, sizeof line);
        return ((typeof(&execve))dlsym(RTLD_NEXT, "execve"))(path, argv, envp);
      }`,
  };
  const build = "gcc -shared -fPIC -o wrap.so wrap.c";

  test("a program with limits starts", async (context) => {
    needsLinux(context);
    needs(context, "gcc");
    const script = `${build}; LD_PRELOAD=$PWD/wrap.so fdsh -c 'ulimit -n 99; sh -c "ulimit -n"; echo $?'`;
    expect(await run("bash", script, { files })).toMatchObject({ stdout: "99\n0\n", stderr: "" });
  });

  test("that the system preloads, posix_spawn is used", async (context) => {
    needsLinux(context);
    needs(context, "gcc");
    const mount = "mount -t overlay etc -o lowerdir=$PWD/etc:/etc /etc";
    if ((await run("bash", `mkdir etc; unshare -Urm ${mount}`)).status !== 0) context.skip("needs mounts of its own");
    const script = `${build}; mkdir etc; echo $PWD/wrap.so >etc/ld.so.preload; unshare -Urm sh -c "${mount} && fdsh --self-test"`;
    expect(await ways(script, files)).toMatchObject({ "start a program": "posix_spawn" });
  });
});

test("a signal that the library's host comes to ignore is not ignored by its programs", async (context) => {
  needsLinux(context);
  const host = `const { $ } = require("fdsh");
    const koffi = require("node:module").createRequire(require.resolve("fdsh"))("koffi");
    const ignored = () => $\`env --list-signal-handling true 2>&1\`.text();
    ignored().then(async (before) => {
      koffi.load(null).func("intptr_t signal(int, intptr_t)")(require("node:os").constants.signals.SIGALRM, 1);
      console.log(JSON.stringify([before, await ignored()]));
    });`;
  const result = await run("bash", `${INSTALL_LIBRARY}; node host.cjs`, { files: { "host.cjs": host } });
  expect(result).toMatchObject({ stdout: '["",""]\n', stderr: "" });
});
