import { KernelFile } from "../../descriptors/open-file.ts";
import { Errno } from "../../sys/errno.ts";
import { pathOfFolder } from "../../sys/files.ts";
import { formatTime } from "../../sys/format.ts";
import { connectLocal } from "../../sys/sockets.ts";
import { orFail } from "../failure.ts";
import type { Routing } from "../routing.ts";
import type { Chunk, Sink, Stream } from "../sink.ts";
import { characterStart } from "../stages/lines.ts";
import { untilItFails } from "./log.ts";

const USUAL_SOCKETS = ["/dev/log", "/run/systemd/journal/dev-log"];
/** The facility `user`, with the levels `info` and `err`. */
const PRIORITIES: Readonly<Record<Stream, number>> = { stdout: 14, stderr: 11 };
/** rsyslog cuts a message at 8096 bytes, so a longer line is sent as several. */
const LONGEST_MESSAGE = 7900;

interface Connection {
  readonly file: KernelFile;
  /** What ends a message. A datagram needs nothing. */
  readonly terminator: string;
}

function connect(paths: readonly string[], shown: string): Connection {
  let firstError = 0;
  for (const path of paths) {
    const datagram = connectLocal(path, "datagram");
    const fd = datagram === -Errno.EPROTOTYPE ? connectLocal(path, "stream") : datagram;
    if (fd >= 0) return { file: new KernelFile(fd, "socket"), terminator: datagram < 0 ? "\n" : "" };
    firstError ||= fd;
  }
  return orFail(firstError, `cannot connect to syslog at ${shown}`) as never;
}

function* messagesIn(text: string): Generator<string> {
  for (let line of (text.endsWith("\n") ? text.slice(0, -1) : text).replaceAll("\0", "#000").split("\n")) {
    for (; line.length > LONGEST_MESSAGE; line = line.slice(characterStart(line, LONGEST_MESSAGE))) {
      yield line.slice(0, characterStart(line, LONGEST_MESSAGE));
    }
    yield line;
  }
}

/** Takes whole lines. */
export function openSyslog(run: Routing, tag: string): Sink {
  const { syslogSocket: given } = run.options;
  const paths =
    given === undefined
      ? USUAL_SOCKETS
      : [given.startsWith("/") ? given : `${pathOfFolder(run.shell.folder.fd)}/${given}`];
  let connection = connect(paths, given ?? paths[0]);
  run.atEnd(() => connection.file.release());
  const send = (message: string) => connection.file.write(message + connection.terminator, run.newWaiter());
  return untilItFails(run, "syslog", async ({ stream, text, time }: Chunk) => {
    const head = `<${PRIORITIES[stream]}>${formatTime("%b %e %H:%M:%S", time / 1000, run.clock.zone)} ${tag}[${process.pid}]: `;
    for (const message of messagesIn(text)) {
      if ((await send(head + message)) === 0) continue;
      // The daemon may have been restarted, as it is when its own logs rotate.
      const fresh = connect(paths, given ?? paths[0]);
      connection.file.release();
      connection = fresh;
      orFail(await send(head + message), "cannot write to syslog");
    }
  });
}
