import { declare } from "./libc.ts";

const isatty = declare("int isatty(int fd)");
const tcgetattr = declare("int tcgetattr(int fd, void *settings)");
const tcsetattr = declare("int tcsetattr(int fd, int when, void *settings)");

const TCSADRAIN = 1;
/** Offsets in `struct termios`. */
const [LOCAL_FLAGS, VTIME, VMIN] = [12, 17 + 5, 17 + 6];
const [ICANON, ECHO, ECHOK, ECHONL] = [0o2, 0o10, 0o40, 0o100];

export function isTerminal(fd: number): boolean {
  return isatty(fd) === 1;
}

export interface InputMode {
  readonly silent: boolean;
  /** Deliver each key at once, and not a line at a time. */
  readonly byKey: boolean;
}

/** Changes how a terminal takes input, and returns the function that changes it back. */
export function setInputMode(fd: number, { silent, byKey }: InputMode): () => void {
  const before = Buffer.alloc(128);
  if (tcgetattr(fd, before) < 0) return () => {};
  const next = Buffer.from(before);
  const cleared = (silent ? ECHO | ECHOK | ECHONL : 0) | (byKey ? ICANON : 0);
  next.writeUInt32LE((before.readUInt32LE(LOCAL_FLAGS) & ~cleared) >>> 0, LOCAL_FLAGS);
  if (byKey) [next[VMIN], next[VTIME]] = [1, 0];
  tcsetattr(fd, TCSADRAIN, next);
  return () => void tcsetattr(fd, TCSADRAIN, before);
}
