import { cString, declare, stringAt } from "./libc.ts";

const getenv = declare<bigint | null>("void *getenv(const char *name)");
const setenv = declare("int setenv(const char *name, void *value, int overwrite)");
const unsetenv = declare("int unsetenv(const char *name)");
const tzset = declare<void>("void tzset()");
const localtime = declare<bigint | null>("void *localtime_r(void *seconds, void *fields)");
const strftime = declare("size_t strftime(void *text, size_t size, void *format, void *fields)");

const STRUCT_TM_BYTES = 64;
/** The size of bash's own buffer. A longer result comes out empty there too. */
const RESULT_BYTES = 128;

/** A script that stamps its lines asks for the same second many times over. */
let last: { format: string; seconds: number; zone: string | undefined; text: string } | undefined;

function setZone(zone: string | undefined): void {
  if (zone === undefined) unsetenv("TZ");
  else setenv("TZ", cString(zone), 1);
  tzset();
}

function formatLocalTime(format: string, seconds: number): string {
  const fields = Buffer.alloc(STRUCT_TM_BYTES);
  // A time whose year does not fit is shown as the epoch.
  if (localtime(BigInt64Array.of(BigInt(seconds)), fields) === null) localtime(BigInt64Array.of(0n), fields);
  const text = Buffer.allocUnsafe(RESULT_BYTES);
  return text.toString("latin1", 0, strftime(text, text.length, cString(format), fields));
}

/** `strftime` under the script's exported TZ. The process's own TZ is put back afterwards. */
export function formatTime(format: string, epochSeconds: number, zone: string | undefined): string {
  const seconds = Math.floor(epochSeconds);
  if (last?.seconds === seconds && last.format === format && last.zone === zone) return last.text;
  const address = getenv("TZ");
  const ownZone = address === null ? undefined : stringAt(address);
  if (zone !== ownZone) setZone(zone);
  const text = formatLocalTime(format, seconds);
  if (zone !== ownZone) setZone(ownZone);
  last = { format, seconds, zone, text };
  return text;
}
