/** /dev/tcp and /dev/udp, against servers that these tests start on the loopback address. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, createServer, Socket } from "node:net";
import { describe, expect, test } from "vitest";
import { expectSameAsBash } from "./support/run.ts";

async function listen(serve: (socket: Socket) => void): Promise<Disposable & { port: number }> {
  // A script that leaves early resets its connection, which is no fault of the server's.
  const server = createServer((socket) => serve(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: (server.address() as AddressInfo).port, [Symbol.dispose]: () => server.close() };
}

const echo = (socket: Socket): unknown => socket.pipe(socket);

async function outputWith(serve: (socket: Socket) => void, script: string): Promise<string> {
  using server = await listen(serve);
  return (await expectSameAsBash(script, { env: { SERVER: `/dev/tcp/127.0.0.1/${server.port}` } })).stdout;
}

describe.concurrent("/dev/tcp", () => {
  test("builtins and programs share a connection", async () => {
    const script = `exec 3<>$SERVER; printf 'a\\377\\nb\\n' >&3; /bin/echo c >&3; read -r x <&3; echo "$x"; head -n 2 <&3`;
    expect(await outputWith(echo, script)).toBe("a\xff\nb\nc\n");
  });

  test("reading goes on until the server closes", async () => {
    const script = 'cat <$SERVER; while read -r x; do echo "[$x]"; done <$SERVER';
    expect(await outputWith((socket) => socket.end("a\nb\n"), script)).toBe("a\nb\n[a]\n[b]\n");
  });

  test("a write larger than the socket's buffers runs beside its reader", async () => {
    const script = "exec {s}<>$SERVER; printf %16000000s x >&$s | head -c 16000000 <&$s | wc -c";
    expect(await outputWith(echo, script)).toBe("16000000\n");
  });

  test("read -t gives up on a silent server", async () => {
    expect(await outputWith(echo, "read -t 0.1 x <$SERVER; echo $?")).toBe("142\n");
  });

  test("a host may be a name", async () => {
    expect(await outputWith((socket) => socket.end("hi\n"), "cat <${SERVER/127.0.0.1/localhost}")).toBe("hi\n");
  });

  test("a refused connection is an error", async () => {
    // The port of a connection's own end is held by this test, and nothing listens on it.
    using server = await listen(echo);
    const holder = new Socket().connect({ port: server.port, host: "127.0.0.1", localAddress: "127.0.0.1" });
    await once(holder, "connect");
    const { stderr } = await expectSameAsBash(`echo x >/dev/tcp/127.0.0.1/${holder.localPort}; echo $?`).finally(() =>
      holder.destroy(),
    );
    expect(stderr).toContain("Connection refused");
  });

  test("a port that is no service is an error", () =>
    expectSameAsBash(": </dev/tcp/127.0.0.1/no-such-service; echo $?"));
});

test("/dev/udp sends and receives datagrams", async ({ onTestFinished }) => {
  const server = createSocket("udp4", (message, { port, address }) => server.send(`got ${message}`, port, address));
  onTestFinished(() => void server.close());
  await once(server.bind(0, "127.0.0.1"), "listening");
  const { stdout } = await expectSameAsBash(
    `exec 3<>/dev/udp/127.0.0.1/${server.address().port}; for x in a b; do echo $x >&3; dd count=1 status=none <&3; done`,
  );
  expect(stdout).toBe("got a\ngot b\n");
});
