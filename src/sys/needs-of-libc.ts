/** The needs that rest on libc's own layouts, each tried for real and held against what is known in another way. */

import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { unlessItFails } from "../base/attempt.ts";
import { fromText } from "../base/bytes.ts";
import { whenEnded } from "./children.ts";
import { coarseCpuSeconds, cpuSeconds } from "./cpu-time.ts";
import { makeChannel, receiveParcel, sendParcel } from "./descriptor-passing.ts";
import { Errno } from "./errno.ts";
import { close, duplicate, makeNonBlocking, O_CLOEXEC, Open, read, setBlocking, write } from "./files.ts";
import { formatTime } from "./format.ts";
import { addressOfSymbol, declare, declareCall, exclusively, pointerAt, stringAt } from "./libc.ts";
import { NEEDS_GO_BETWEEN } from "./limited-start.ts";
import { cloneStarter } from "./linux/child-calls.ts";
import { openPeer } from "./linux/terminal-peer.ts";
import { isUtf8Locale } from "./locale.ts";
import { demand, type Need, orThrow, withOpen, withPipe } from "./need.ts";
import { matchRegex } from "./regex.ts";
import { processLimit, Resource, UNLIMITED, underSoftLimit } from "./resources.ts";
import { isNode } from "./runtime-kind.ts";
import { connectionError, connectLocal, lookUp, receiveNow, sendNow } from "./sockets.ts";
import { bareLaunch, spawn } from "./spawn.ts";
import { isMacOS, LIBC } from "./system.ts";
import { C } from "./tables/sockets.ts";
import * as Terminal from "./terminal.ts";
import { sleepBriefly } from "./threads.ts";
import { accountOf } from "./users.ts";

const fileno = declare("int fileno(void *stream)");
const setsockopt = declareCall("int setsockopt(int fd, int level, int name, void *value, uint length)");

/** Only a failure takes this long. */
const PATIENCE_SECONDS = 5;

function timeIsUp(): () => boolean {
  const deadline = Date.now() + 1000 * PATIENCE_SECONDS;
  return () => Date.now() >= deadline;
}

/** The next text from a descriptor that is non-blocking, or the error. */
function nextText(fd: number): string | number {
  const bytes = Buffer.alloc(64);
  for (const isUp = timeIsUp(); ; sleepBriefly()) {
    const count = read(fd, bytes);
    if (count >= 0) return bytes.toString("latin1", 0, count);
    if (count !== -Errno.EAGAIN || isUp()) return count;
  }
}

/** Returns the way that the inner side is opened. */
function tryTerminal(outer: number, inner: number): string {
  orThrow(makeNonBlocking(outer) || makeNonBlocking(inner));
  Terminal.setWindowSize(outer, { rows: 31, columns: 97 });
  const size = Terminal.windowSize(inner);
  demand(size?.rows === 31 && size.columns === 97, "it does not keep its size");
  const restore = Terminal.setInputMode(inner, { silent: true, byKey: true });
  demand(typeof restore !== "number", "its settings cannot be changed");
  orThrow(write(outer, Buffer.from("k")));
  demand(nextText(inner) === "k", "a single key does not arrive");
  orThrow(write(inner, Buffer.from("\n")));
  demand(nextText(outer) === "\n", "it echoes a key, or changes output");
  const peer = openPeer(outer, Open.readWrite | Open.noControllingTerminal | O_CLOEXEC);
  if (peer >= 0) close(peer);
  return peer >= 0 ? "TIOCGPTPEER" : "ptsname";
}

/** Fills a blocking socket whose other end does not read. */
function trySocket(fd: number): void {
  orThrow(connectionError(fd) || setBlocking(fd, true));
  // So that a call that waits is reported, and does not hang.
  const timeout = BigInt64Array.of(BigInt(PATIENCE_SECONDS), 0n);
  for (const option of [C.SO_SNDTIMEO, C.SO_RCVTIMEO])
    orThrow(setsockopt(fd, C.SOL_SOCKET, option, timeout, timeout.byteLength));
  const [bytes, isUp] = [Buffer.alloc(1 << 16), timeIsUp()];
  demand(receiveNow(fd, bytes, 1) === -Errno.EAGAIN && !isUp(), "reading an empty socket waits");
  let result = orThrow(sendNow(fd, bytes, bytes.length));
  while (result > 0 && !isUp()) result = sendNow(fd, bytes, bytes.length);
  demand(result === -Errno.EAGAIN && !isUp(), "writing to a full socket waits");
}

/** Bun answers from the environment, and not from the entry. */
function accountByNode(): string | undefined {
  const entry = isNode ? unlessItFails(() => userInfo()) : undefined;
  return entry && fromText([entry.username, entry.homedir, entry.shell].join());
}

export const NEEDS_OF_LIBC: readonly Need[] = [
  {
    name: "find libc's variables",
    attempt() {
      demand(exclusively(() => fileno(pointerAt(addressOfSymbol("stdin")))) === 0, "stdin is not descriptor 0");
      const first = pointerAt(pointerAt(addressOfSymbol("environ")));
      demand(first === 0n || stringAt(first).includes("="), "environ does not lead to the environment");
      return `the symbols of ${LIBC}`;
    },
  },
  {
    name: "make a terminal",
    attempt() {
      const ends = Terminal.openPseudoTerminal();
      const { outer, inner } = typeof ends === "number" ? { outer: orThrow(ends), inner: ends } : ends;
      return withOpen(outer, () => {
        const way = withOpen(inner, () => tryTerminal(outer, inner));
        const end = nextText(outer);
        demand(end === "" || end === -Errno.EIO, "its end is not reported");
        return `posix_openpt and ${way}`;
      });
    },
  },
  {
    name: "look up an address",
    attempt() {
      const found = lookUp("tcp", "127.0.0.1", "258");
      if (typeof found === "string") throw new Error(found);
      demand(found[0].family === C.AF_INET && found[0].bytes.join().includes("1,2,127,0,0,1"), "it is misread");
      return "getaddrinfo";
    },
  },
  {
    name: "use a socket without waiting",
    async attempt() {
      const folder = mkdtempSync(join(tmpdir(), "fdsh-"));
      const [path, server] = [join(folder, "s"), createServer((client) => client.destroy())];
      try {
        await new Promise<void>((resolve, reject) => server.on("error", reject).listen(path, resolve));
        withOpen(connectLocal(fromText(path), "stream"), trySocket);
      } finally {
        server.close();
        rmSync(folder, { recursive: true });
      }
      return isMacOS ? "sending what surely fits" : "MSG_DONTWAIT";
    },
  },
  {
    name: "hand a file to another process",
    attempt: () =>
      withPipe(({ reader, writer }) => {
        const channel = makeChannel();
        const [near, far] = typeof channel === "number" ? [orThrow(channel), channel] : channel;
        try {
          orThrow(sendParcel(near, { label: 7, descriptors: [writer] }));
          const parcel = receiveParcel(far);
          const { label, descriptors } =
            typeof parcel === "number" ? { label: orThrow(parcel), descriptors: [] } : parcel;
          demand(label === 7 && descriptors.length === 1, "the message has not come whole");
          orThrow(write(descriptors[0], Buffer.from("x")));
          close(descriptors[0]);
          demand(read(reader, Buffer.alloc(1)) === 1, "another file has come");
          return "SCM_RIGHTS";
        } finally {
          [near, far].map(close);
        }
      }),
  },
  {
    name: "look up a user",
    attempt() {
      const [own, expected] = [accountOf(), accountByNode()];
      if (!own) return "getpwuid, which does not know this one";
      demand(accountOf(own.name)?.home === own.home, "the user is not found by name");
      demand(expected === undefined || expected === [own.name, own.home, own.shell].join(), "the entry is misread");
      return "getpwuid";
    },
  },
  {
    name: "match a regular expression",
    attempt() {
      demand(String(matchRegex("(b+)(x)?(C)", "abbcd", true, false)) === "bbc,bb,,c", "its groups are misread");
      const locale = ["C.UTF-8", "en_US.UTF-8"].find(isUtf8Locale);
      if (!locale) return "regexec, with no UTF-8 locale";
      demand(String(matchRegex("^.", fromText("éa"), false, true)) === fromText("é"), "a character is split");
      return `regexec, with ${locale}`;
    },
  },
  {
    name: "take on a limit",
    attempt: () =>
      withPipe(({ reader }) => {
        const copyUnder = (limit: number): number => {
          const copy = underSoftLimit(Resource.openFiles, BigInt(limit), () => duplicate(reader, 200));
          if (copy >= 0) close(copy);
          return copy;
        };
        demand(copyUnder(200) < 0, "it does not hold");
        orThrow(copyUnder(256));
        demand(processLimit(Resource.cpu).hard <= UNLIMITED, "a limit is beyond the number for unlimited");
        return "setrlimit";
      }),
  },
  {
    name: "give a program a limit",
    attempt: () =>
      withPipe(async ({ reader, writer }) => {
        const { hard } = processLimit(Resource.cpu);
        const seconds = hard > 77n ? 77n : hard;
        const launch = bareLaunch(
          "/bin/sh",
          ["sh", "-c", `read line; [ "$(ulimit -H -t)" = ${seconds} ]`],
          [reader, 1, 2],
        );
        const pid = spawn({ ...launch, limits: new Map([[Resource.cpu, { soft: seconds, hard: seconds }]]) });
        // That takes no more than starting a program and taking on a limit, which are tried apart.
        if (pid === NEEDS_GO_BETWEEN) return "a second fdsh, which sets it and becomes the program";
        orThrow(pid);
        write(writer, Buffer.from("\n"));
        const status = await new Promise((resolve) => whenEnded(pid, (ending) => resolve(ending.status)));
        demand(status === 0, "it is not set");
        return cloneStarter() ? "calls made in the child" : "prlimit";
      }),
  },
  {
    name: "measure processor time",
    attempt() {
      const before = process.cpuUsage();
      const totals = [cpuSeconds("self"), coarseCpuSeconds("self")].map(({ user, system }) => user + system);
      const after = process.cpuUsage();
      // A tick is a hundredth of a second, and both parts are rounded to it.
      const [least, most] = [(before.user + before.system) / 1e6 - 0.03, (after.user + after.system) / 1e6 + 0.03];
      demand(Math.min(...totals) >= least && Math.max(...totals) <= most, "it is misread");
      return "getrusage";
    },
  },
  {
    name: "show a time in a zone",
    attempt() {
      const noon = Date.UTC(2024, 6, 4, 12, 1, 2) / 1000;
      const text = formatTime("%F %T %a %j %z %Z", noon, "IST-5:30");
      demand(text === "2024-07-04 17:31:02 Thu 186 +0530 IST", `it comes out as ${text}`);
      return `strftime, ${formatTime("%Z", noon, "Europe/Berlin") === "CEST" ? "with" : "without"} a database of zones`;
    },
  },
];
