import { expect, test } from "vitest";
import { formatTime } from "../../src/sys/format.ts";
import { expectSameAsBash } from "./bash-oracle.ts";

test("agrees with bash in every kind of zone", () => {
  const zones = [undefined, "", "UTC", "Asia/Tokyo", "America/New_York", "XYZ-3:30", "nowhere"];
  const formats = ["%F %T %Z %z", "%c|%s|%-d|%^a|%q|%", "%Y".repeat(31), "%Y".repeat(32)];
  expectSameAsBash(
    zones.flatMap((zone) =>
      formats.flatMap((format) => [0, -86400, 1720000000].map((seconds) => ({ zone, format, seconds }))),
    ),
    ({ zone, format, seconds }) =>
      `${zone === undefined ? "unset TZ" : `export TZ=${zone}`}; printf '%(${format})T' ${seconds}`,
    ({ zone, format, seconds }) => formatTime(format, seconds, zone),
  );
});

test("leaves the process's zone alone", () => {
  const before = process.env.TZ;
  formatTime("%H", 1, "Asia/Kolkata");
  expect(process.env.TZ).toBe(before);
});
