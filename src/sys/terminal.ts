import { close, O_CLOEXEC, Open, open, PROCESS_FOLDER } from "./files.ts";
import { checked, declare } from "./libc.ts";
import { processGroup } from "./signals.ts";

const isatty = declare("int isatty(int fd)");
const tcgetattr = declare("int tcgetattr(int fd, void *settings)");
const tcsetattr = declare("int tcsetattr(int fd, int when, void *settings)");
const ioctl = declare("int ioctl(int fd, ulong request, ...)");
const tcgetpgrp = declare("int tcgetpgrp(int fd)");

const TCSADRAIN = 1;
/** Offsets in `struct termios`. */
const [INPUT_FLAGS, OUTPUT_FLAGS, LOCAL_FLAGS, VTIME, VMIN] = [0, 4, 12, 17 + 5, 17 + 6];
const [ICANON, ECHO, ECHOK, ECHONL] = [0o2, 0o10, 0o40, 0o100];
const [ICRNL, OPOST] = [0o400, 1];
const [TIOCGWINSZ, TIOCSWINSZ, TIOCSPTLCK, TIOCGPTPEER] = [0x5413, 0x5414, 0x40045431, 0x5441];

/** A `struct termios`. */
export type Settings = Buffer;

export function settingsOf(fd: number): Settings | undefined {
  const settings = Buffer.alloc(128);
  return tcgetattr(fd, settings) < 0 ? undefined : settings;
}

export function applySettings(fd: number, settings: Settings): void {
  tcsetattr(fd, TCSADRAIN, settings);
}

export function takesKeysOneByOne(settings: Settings): boolean {
  return (settings.readUInt32LE(LOCAL_FLAGS) & ICANON) === 0;
}

/** The first settings, but treating output as the second do. */
export function withOutputOf(settings: Settings, other: Settings): Settings {
  const mixed = Buffer.from(settings);
  other.copy(mixed, OUTPUT_FLAGS, OUTPUT_FLAGS, OUTPUT_FLAGS + 4);
  return mixed;
}

/** Makes Enter give a newline, as it does outside raw mode. */
export function translateEnter(fd: number): void {
  const settings = settingsOf(fd);
  if (!settings) return;
  settings.writeUInt32LE(settings.readUInt32LE(INPUT_FLAGS) | ICRNL, INPUT_FLAGS);
  applySettings(fd, settings);
}

export interface WindowSize {
  readonly rows: number;
  readonly columns: number;
}

export function windowSize(fd: number): WindowSize | undefined {
  const size = new Uint16Array(4);
  return ioctl(fd, TIOCGWINSZ, "void *", size) < 0 || size[1] === 0 ? undefined : { rows: size[0], columns: size[1] };
}

export function setWindowSize(fd: number, { rows, columns }: WindowSize): void {
  ioctl(fd, TIOCSWINSZ, "void *", Uint16Array.of(rows, columns, 0, 0));
}

/** A new terminal that passes output on unchanged, so that a newline gets no carriage return. */
export function openPseudoTerminal(): { outer: number; inner: number } | number {
  const flags = Open.readWrite | Open.noControllingTerminal;
  const outer = open(PROCESS_FOLDER, "/dev/ptmx", flags);
  if (outer < 0) return outer;
  ioctl(outer, TIOCSPTLCK, "void *", new Int32Array(1));
  const inner = checked(ioctl(outer, TIOCGPTPEER, "int", flags | O_CLOEXEC));
  const settings = inner < 0 ? undefined : settingsOf(inner);
  if (!settings) {
    close(outer);
    return inner;
  }
  settings[OUTPUT_FLAGS] &= ~OPOST;
  applySettings(inner, settings);
  return { outer, inner };
}

/** The user's terminal, if this process is in its foreground, where it gets the keys and may change settings. */
export function openForegroundTerminal(): number | undefined {
  const fd = open(PROCESS_FOLDER, "/dev/tty", Open.readWrite);
  if (fd >= 0 && isInForeground(fd)) return fd;
  if (fd >= 0) close(fd);
  return undefined;
}

export function isInForeground(fd: number): boolean {
  return tcgetpgrp(fd) === processGroup();
}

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
  const before = settingsOf(fd);
  if (!before) return () => {};
  const next = Buffer.from(before);
  const cleared = (silent ? ECHO | ECHOK | ECHONL : 0) | (byKey ? ICANON : 0);
  next.writeUInt32LE((before.readUInt32LE(LOCAL_FLAGS) & ~cleared) >>> 0, LOCAL_FLAGS);
  if (byKey) [next[VMIN], next[VTIME]] = [1, 0];
  applySettings(fd, next);
  return () => applySettings(fd, before);
}
