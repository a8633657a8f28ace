/** A bash array: sparse in principle, and stored as a plain list for as long as it has no gap. */
export class IndexedArray {
  /** Elements added or removed before the last one. They are merged in together, since each would move all the rest. */
  private changes: Map<number, string | undefined> | undefined;
  private growth = 0;

  constructor(
    private items: string[] = [],
    /** Ascending, one for each item. Undefined while the indices are 0, 1, 2 and so on. */
    private indices?: number[],
  ) {}

  get size(): number {
    return this.items.length + this.growth;
  }

  /** One past the highest index. */
  get end(): number {
    return this.indices?.length ? this.indices[this.indices.length - 1] + 1 : this.items.length;
  }

  /** How many items have a lower index than this. */
  position(index: number): number {
    this.merge();
    return this.search(index);
  }

  get(index: number): string | undefined {
    if (!this.indices) return this.items[index];
    if (this.changes?.has(index)) return this.changes.get(index);
    const position = this.search(index);
    return this.indices[position] === index ? this.items[position] : undefined;
  }

  set(index: number, value: string): void {
    if (!this.indices && index <= this.items.length) {
      this.items[index] = value;
      return;
    }
    this.indices ??= this.items.map((_, position) => position);
    const position = this.search(index);
    if (position === this.items.length) this.indices.push(index);
    if (this.indices[position] === index && !this.changes?.has(index)) this.items[position] = value;
    else this.change(index, value);
  }

  delete(index: number): void {
    if (this.get(index) === undefined) return;
    if (index < this.end - 1) this.change(index, undefined);
    else {
      this.merge();
      this.indices?.pop();
      this.items.pop();
    }
  }

  keys(): string[] {
    this.merge();
    return this.indices?.map(String) ?? this.items.map((_, index) => String(index));
  }

  values(): readonly string[] {
    this.merge();
    return this.items;
  }

  copy(): IndexedArray {
    this.merge();
    return new IndexedArray(this.items.slice(), this.indices?.slice());
  }

  private search(index: number): number {
    const { indices } = this;
    if (!indices) return Math.min(index, this.items.length);
    let [low, high] = [0, indices.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (indices[middle] < index) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private change(index: number, value: string | undefined): void {
    this.growth += Number(value !== undefined) - Number(this.get(index) !== undefined);
    this.indices ??= this.items.map((_, position) => position);
    this.changes ??= new Map();
    if (this.changes.set(index, value).size > this.items.length / 2) this.merge();
  }

  private merge(): void {
    if (!this.changes) return;
    const { changes, items, indices = [] } = this;
    const [mergedItems, mergedIndices]: [string[], number[]] = [[], []];
    let position = 0;
    for (const index of [...Float64Array.from(changes.keys()).sort(), Infinity]) {
      for (; indices[position] < index; position++) {
        mergedIndices.push(indices[position]);
        mergedItems.push(items[position]);
      }
      if (indices[position] === index) position++;
      const value = changes.get(index);
      if (value === undefined) continue;
      mergedIndices.push(index);
      mergedItems.push(value);
    }
    [this.items, this.indices, this.changes, this.growth] = [mergedItems, mergedIndices, undefined, 0];
  }
}

export class AssociativeArray {
  /** The listing order, kept until a key is added or removed. */
  private order: string[] | undefined;

  constructor(readonly entries = new Map<string, string>()) {}

  get size(): number {
    return this.entries.size;
  }

  get(key: string): string | undefined {
    return this.entries.get(key);
  }

  set(key: string, value: string): void {
    const { size } = this.entries;
    if (this.entries.set(key, value).size !== size) this.order = undefined;
  }

  delete(key: string): void {
    if (this.entries.delete(key)) this.order = undefined;
  }

  keys(): readonly string[] {
    this.order ??= inBashOrder(this.entries.keys(), 1024);
    return this.order;
  }

  values(): readonly string[] {
    return this.keys().map((key) => this.entries.get(key) ?? "");
  }

  copy(): AssociativeArray {
    return new AssociativeArray(new Map(this.entries));
  }
}

/** 32-bit FNV-1 over signed bytes. */
function hash(key: string): number {
  let result = 0x811c9dc5;
  for (let at = 0; at < key.length; at++) result = Math.imul(result, 0x01000193) ^ ((key.charCodeAt(at) << 24) >> 24);
  return result;
}

/**
 * The manual promises no order, but a script's output shows it, so keys are listed as bash's table
 * would list them: by bucket, newest first, in a table that grows fourfold at two keys a bucket.
 */
export function inBashOrder(keys: Iterable<string>, initialBuckets: number): string[] {
  let buckets = initialBuckets;
  let inserted: { key: string; hash: number }[] = [];
  const listed = () => inserted.reverse().sort((a, b) => (a.hash & (buckets - 1)) - (b.hash & (buckets - 1)));
  for (const key of keys) {
    if (inserted.length >= buckets * 2) {
      inserted = listed();
      buckets *= 4;
    }
    inserted.push({ key, hash: hash(key) });
  }
  return listed().map(({ key }) => key);
}

export type ShellArray = IndexedArray | AssociativeArray;
