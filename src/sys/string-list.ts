import { koffi } from "./libc.ts";

/** A `char *[]` and its strings in one block, whose address does not change. */
export class StringList {
  readonly block: Buffer;
  private readonly count: number;

  /** The strings of `first` come first. They are pointed at and not copied, so it is held here. */
  constructor(
    strings: readonly string[],
    readonly first?: StringList,
  ) {
    this.count = (first?.count ?? 0) + strings.length;
    const tableBytes = (this.count + 1) * 8;
    const text = `\0\0\0\0\0\0\0\0${strings.join("\0")}\0`;
    // Node's pool gives blocks that start at a multiple of 8.
    const block = Buffer.allocUnsafe(tableBytes - 8 + text.length);
    block.write(text, tableBytes - 8, "latin1");
    let at = first?.block.copy(block, 0, 0, first.count * 8) ?? 0;
    let address = Number(koffi.address(block)) + tableBytes;
    for (let index = 0; index < strings.length; index++, at += 8) {
      block.writeUInt32LE(address % 2 ** 32, at);
      block.writeUInt32LE(Math.floor(address / 2 ** 32), at + 4);
      address += strings[index].length + 1;
    }
    this.block = block;
  }
}
