/** Something that several slots may hold at once. */
export interface Shared {
  retain(): unknown;
  release(): void;
}

/** The slots that a command's redirections changed, with what each held before. */
export type Undo<T> = [fd: number, before: T | undefined][];

const release = (file: Shared): void => file.release();

/** Numbers that point at files. Copying one duplicates no kernel descriptor. */
export class Table<T extends Shared> {
  constructor(private readonly slots = new Map<number, T>()) {}

  get(fd: number): T | undefined {
    return this.slots.get(fd);
  }

  entries(): IterableIterator<[number, T]> {
    return this.slots.entries();
  }

  /** Takes over the caller's reference to the file. With `undo`, the old one is kept there. */
  set(fd: number, file: T | undefined, undo?: Undo<T>): void {
    const before = this.slots.get(fd);
    if (file) this.slots.set(fd, file);
    else this.slots.delete(fd);
    if (undo) undo.push([fd, before]);
    else before?.release();
  }

  /** Only the changed slots go back, so an `exec` inside a redirected group outlives the group. */
  restore(undo: Undo<T>): void {
    for (let entry = undo.pop(); entry; entry = undo.pop()) this.set(entry[0], entry[1]);
  }

  /** Makes the changes permanent. */
  keep(undo: Undo<T>): void {
    for (const [, before] of undo.splice(0)) before?.release();
  }

  /** The first free number from `start`, going up or down. */
  firstFree(start: number, step: 1 | -1): number {
    let fd = start;
    while (this.slots.has(fd)) fd += step;
    return fd;
  }

  copy(): Table<T> {
    const slots = new Map<number, T>();
    this.slots.forEach((file, fd) => {
      file.retain();
      slots.set(fd, file);
    });
    return new Table(slots);
  }

  clear(): void {
    this.slots.forEach(release);
    this.slots.clear();
  }
}
