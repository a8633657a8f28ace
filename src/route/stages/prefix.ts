/** Times, labels and marks in front of lines. */
import { formatTime } from "../../sys/format.ts";
import type { RouteOptions } from "../options.ts";
import type { Stage, Stream } from "../sink.ts";

export interface Clock {
  readonly start: number;
  /** The script's TZ. */
  readonly zone: string | undefined;
}

const padded = (number: number, digits: number): string => String(Math.floor(number)).padStart(digits, "0");

/** strftime has no fractions of a second, so %3N is taken from `date`, and %.S, %.T and %.s from `ts`. */
function clockTime(format: string, time: number, zone: string | undefined): string {
  const nanoseconds = `${padded(time % 1000, 3)}000000`;
  const whole = format.replace(/%(?:%|([1-9]?)N|\.([STs]))/g, (match, digits?: string, code?: string) => {
    if (code) return `%${code}.${nanoseconds.slice(0, 6)}`;
    return digits === undefined ? match : nanoseconds.slice(0, Number(digits || 9));
  });
  return formatTime(whole, time / 1000, zone).replaceAll("\n", " ");
}

function stopwatch(milliseconds: number): string {
  const seconds = milliseconds / 1000;
  return `${padded(seconds / 3600, 2)}:${padded((seconds / 60) % 60, 2)}:${padded(seconds % 60, 2)}.${padded(milliseconds % 1000, 3)}`;
}

export function isDecorated({ only }: RouteOptions, stream: Stream): boolean {
  return only === undefined || stream === `std${only}`;
}

export function hasPrefix(options: RouteOptions, stream: Stream): boolean {
  const { time, elapsed, delta, label, mark } = options;
  return isDecorated(options, stream) && Boolean(time !== undefined || elapsed || delta || label !== undefined || mark);
}

/** The stages for one destination, whose streams share the time of the last line. */
export function prefixes(options: RouteOptions, { start, zone }: Clock): (stream: Stream) => Stage | undefined {
  let lastLine = start;
  return (stream) => {
    if (!hasPrefix(options, stream)) return undefined;
    const fixed =
      (options.label === undefined ? "" : `${options.label}: `) +
      (options.mark ? (stream === "stdout" ? "O: " : "E: ") : "");
    return prefixing((time) => {
      let prefix = options.time === undefined ? "" : `${clockTime(options.time, time, zone)} `;
      if (options.elapsed) prefix += `${stopwatch(Math.max(time - start, 0))} `;
      if (options.delta) prefix += `+${(Math.max(time - lastLine, 0) / 1000).toFixed(3)} `;
      lastLine = time;
      return prefix + fixed;
    });
  };
}

/**
 * A prefix is written when the first byte of its line comes, so a prompt shows at once. A chunk is
 * handled whole, with one reading of the clock.
 */
function prefixing(prefixAt: (time: number) => string): Stage {
  let last = "\n";
  const prefixAll = (text: string, breaks: string | RegExp, time: number): string => {
    const prefix = prefixAt(time);
    return typeof breaks === "string"
      ? text.split(breaks).join(breaks + prefix)
      : text.replace(breaks, (found) => found + prefix);
  };
  return {
    push(text, time) {
      // After a carriage return the line is drawn again, unless it was only the first half of CRLF.
      const startsLine = last === "\n" || (last === "\r" && text[0] !== "\n" && text[0] !== "\r");
      last = text[text.length - 1];
      const body = last === "\n" ? text.slice(0, -1) : text;
      const breaks = body.includes("\r") ? /\n|\r(?=[^\r\n])/g : "\n";
      const first = startsLine ? 0 : typeof breaks === "string" ? body.indexOf("\n") + 1 : body.search(breaks) + 1;
      if (!startsLine && first === 0) return text;
      return (
        body.slice(0, first) + prefixAt(time) + prefixAll(body.slice(first), breaks, time) + text.slice(body.length)
      );
    },
    flush: () => "",
  };
}
