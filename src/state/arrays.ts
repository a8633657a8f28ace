/** A bash array: sparse in principle, and stored as a plain list for as long as it has no gap. */
export class IndexedArray {
  constructor(
    private readonly items: string[] = [],
    /** Ascending, one for each item. Undefined while the indices are 0, 1, 2 and so on. */
    private indices?: number[],
  ) {}

  get size(): number {
    return this.items.length;
  }

  /** One past the highest index. */
  get end(): number {
    return this.indices?.length ? this.indices[this.indices.length - 1] + 1 : this.items.length;
  }

  /** How many items have a lower index than this. */
  position(index: number): number {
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

  get(index: number): string | undefined {
    if (!this.indices) return this.items[index];
    const position = this.position(index);
    return this.indices[position] === index ? this.items[position] : undefined;
  }

  set(index: number, value: string): void {
    if (!this.indices && index <= this.items.length) {
      this.items[index] = value;
      return;
    }
    this.indices ??= this.items.map((_, position) => position);
    const position = this.position(index);
    if (this.indices[position] === index) this.items[position] = value;
    else {
      this.indices.splice(position, 0, index);
      this.items.splice(position, 0, value);
    }
  }

  delete(index: number): void {
    if (this.get(index) === undefined) return;
    const position = this.position(index);
    if (position < this.items.length - 1) this.indices ??= this.items.map((_, each) => each);
    this.indices?.splice(position, 1);
    this.items.splice(position, 1);
  }

  keys(): string[] {
    return this.indices?.map(String) ?? this.items.map((_, index) => String(index));
  }

  values(): readonly string[] {
    return this.items;
  }

  copy(): IndexedArray {
    return new IndexedArray(this.items.slice(), this.indices?.slice());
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
