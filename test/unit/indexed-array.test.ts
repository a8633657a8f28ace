import fc from "fast-check";
import { expect, test } from "vitest";
import { IndexedArray } from "../../src/state/arrays.ts";
import { runs } from "./bash-oracle.ts";

test("a sparse array agrees with a sorted map, whatever is done to it", () => {
  const step = fc.tuple(fc.constantFrom("set", "set", "set", "delete", "delete", "append", "list"), fc.nat(30));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 120, size: "max" }), (steps) => {
      const array = new IndexedArray();
      const model = new Map<number, string>();
      for (const [turn, [action, chosen]] of steps.entries()) {
        const index = action === "append" ? array.end : chosen;
        if (action === "delete") {
          array.delete(index);
          model.delete(index);
        } else if (action !== "list") {
          array.set(index, `v${turn}`);
          model.set(index, `v${turn}`);
        }
        const keys = [...model.keys()].sort((a, b) => a - b);
        expect([array.size, array.end, array.get(index)]).toEqual([
          model.size,
          (keys.at(-1) ?? -1) + 1,
          model.get(index),
        ]);
        if (action === "list")
          expect([array.keys(), array.values()]).toEqual([keys.map(String), keys.map((key) => model.get(key))]);
      }
    }),
    runs(200),
  );
});
