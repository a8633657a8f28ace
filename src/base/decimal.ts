const groups: (string | undefined)[] = new Array(1000);
const paddedGroups: (string | undefined)[] = new Array(1000);

/**
 * `String(value)` for an integer. V8 keeps each result of its own conversion in a cache, so a loop that
 * counts fills the heap with strings that outlive a collection.
 */
export function decimal(value: number): string {
  if (value < 0 || value >= 1e9) return String(value);
  const group = value % 1000;
  if (value < 1000) {
    groups[group] ??= String(group);
    return groups[group];
  }
  paddedGroups[group] ??= String(group + 1000).slice(1);
  return decimal((value / 1000) | 0) + paddedGroups[group];
}

export function textOf(value: string | number | bigint): string {
  return typeof value === "number" ? decimal(value) : String(value);
}
