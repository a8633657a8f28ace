function hashOf(text: string): number {
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return hash;
}

/**
 * What was made from a text, kept once that text has come twice. Most texts that a loop builds come only
 * once, and keeping those costs the garbage collector more than making them did.
 */
export class RepeatCache<T> {
  private readonly kept = new Map<string, T>();
  private readonly seenHashes = new Set<number>();

  constructor(private readonly capacity: number) {}

  get(text: string): T | undefined {
    return this.kept.get(text);
  }

  offer(text: string, value: T): void {
    const hash = hashOf(text);
    if (this.seenHashes.has(hash)) {
      if (this.kept.size >= this.capacity) this.kept.clear();
      this.kept.set(text, value);
    } else {
      if (this.seenHashes.size >= this.capacity) this.seenHashes.clear();
      this.seenHashes.add(hash);
    }
  }
}
