/** Checks the library's options, and turns the routing ones into what the command line would give. */
import { fileURLToPath } from "node:url";
import { fromText, toText } from "../base/bytes.ts";
import { suggestion } from "../base/suggestion.ts";
import { ToolError } from "../route/failure.ts";
import { checkCombination, type OptionDescription, ROUTE_OPTIONS, type RouteOptions } from "../route/options.ts";
import { readSize } from "../route/values.ts";
import { describeValue } from "./describe-value.ts";
import { isByteSource } from "./streams.ts";
import type { CallOptions, CloseOptions, Options, RoutingOptions, ShellOptions } from "./types.ts";

type Check = readonly [expected: string, holds: (value: unknown) => boolean];

/** An array, a Map or a promise has no entries of the kind that is meant, and would pass for an empty object. */
const isRecord = (value: unknown): value is object =>
  typeof value === "object" && value !== null && !(Symbol.iterator in value) && !(value instanceof Promise);
const isRecordOf =
  (holds: (value: unknown, key: string) => boolean) =>
  (value: unknown): boolean =>
    isRecord(value) && Object.entries(value).every(([key, each]) => holds(each, key));
const isText = (value: unknown): value is string => typeof value === "string" && !value.includes("\0");
const isVariable = (value: unknown, name: string): boolean =>
  /^[^=\0]+$/.test(name) && (value === undefined || isText(value));
const SWITCH: Check = ["true or false", (value) => typeof value === "boolean"];

const SHELL_CHECKS: Readonly<Record<keyof ShellOptions, Check>> = {
  cwd: [
    "a path or a file URL",
    (value) => isText(value instanceof URL ? value.protocol === "file:" && fileURLToPath(value) : value),
  ],
  env: ["an object of strings", isRecordOf(isVariable)],
  strict: SWITCH,
  preferLocal: SWITCH,
  commands: ["an object of functions", isRecordOf((value) => typeof value === "function")],
};

const FIXED_CHECKS: Readonly<Record<string, Check>> = { ...SHELL_CHECKS, keepJobOutput: SWITCH };

const CHECKS: Readonly<Record<string, Check>> = {
  ...FIXED_CHECKS,
  ...({
    input: ["a string, bytes or a stream", (value) => typeof value === "string" || isByteSource(value)],
    approve: ["a function", (value) => typeof value === "function"],
    reject: SWITCH,
    cleanup: SWITCH,
    terminal: SWITCH,
    cancelSignal: ["an AbortSignal", (value) => value instanceof AbortSignal],
    maxBuffer: ["a size", (value) => (typeof value === "number" && value >= 1) || typeof value === "string"],
    all: SWITCH,
    show: SWITCH,
    stdio: ['"pipe" or "inherit"', (value) => value === "pipe" || value === "inherit"],
  } satisfies Record<Exclude<keyof CallOptions, keyof RoutingOptions>, Check>),
};

/** The compiler checks here that the documented options are exactly those of `fdsh run`. */
const ROUTING: Readonly<Record<keyof RoutingOptions, OptionDescription>> = ROUTE_OPTIONS satisfies Record<
  keyof RoutingOptions,
  unknown
>;

const JOBS_EXAMPLE = 'jobs, as in run({ api: "npm start", web: "vite" }, options)';

/** Options of execa and zx, and of the command line. */
const ELSEWHERE: ReadonlyMap<string, string> = new Map([
  ["job", `; the source names the ${JOBS_EXAMPLE}`],
  ["nothrow", "; use reject: false"],
  ["signal", "; use cancelSignal"],
]);

/** It names the entry and not its value, which may be a secret. A name with an equals sign may hold one too. */
function faultInEnvironment(env: unknown): string {
  const bad = isRecord(env) && Object.entries(env).find(([name, value]) => !isVariable(value, name));
  return bad ? `: see ${JSON.stringify(bad[0].replace(/=.*/s, "="))}` : "";
}

const USUAL_MAX_BUFFER = 100_000_000;

export function pathOf(path: string | URL): string {
  return fromText(typeof path === "string" ? path : fileURLToPath(path));
}

function readRouting(name: string, { read, bare, value: kind }: OptionDescription, value: unknown): unknown {
  if (!read) {
    if (typeof value === "boolean") return value;
  } else if (typeof value === "boolean" && bare !== undefined) return value ? read(bare) : undefined;
  else if (value instanceof RegExp && kind === "REGEX") return new RegExp(value, value.flags.replace(/[gy]/g, ""));
  else if (value instanceof URL && (kind === "FILE" || kind === "PATH")) return read(pathOf(value));
  else if (typeof value === "number" && kind === "DURATION" && value >= 0) return value;
  else if (typeof value === "number" && (kind === "SIZE" || kind === "N")) return read(String(value));
  else if (typeof value === "string") return read(fromText(value));
  throw new TypeError(`The option ${name} cannot be ${describeValue(value)}`);
}

function asTypeError<T>(prefix: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof ToolError ? new TypeError(prefix + toText(error.message)) : error;
  }
}

export interface Settings {
  readonly options: Options;
  readonly routing: RouteOptions;
  readonly maxBuffer: number;
}

export const NO_SETTINGS: Settings = { options: {}, routing: {}, maxBuffer: USUAL_MAX_BUFFER };

/** `env` and `commands` add to those before. Any other option replaces its earlier value, but a missing approver removes none. */
export function withOptions(before: Settings, given: Options, shellIsMade = false): Settings {
  if (!isRecord(given)) {
    throw new TypeError(
      `Expected options or a template, not ${describeValue(given)}. For shell source in a string, use run().`,
    );
  }
  const routing: Record<string, unknown> = { ...before.routing };
  for (const [name, value] of Object.entries(given)) {
    if (shellIsMade && Object.hasOwn(FIXED_CHECKS, name))
      throw new TypeError(`The option ${name} can be given only when a session is made`);
    if (Object.hasOwn(ROUTING, name)) {
      const description = ROUTING[name as keyof RoutingOptions];
      const read = (each: unknown): unknown =>
        asTypeError(`The option ${name}: `, () => readRouting(name, description, each));
      const values = description.repeats && value !== undefined ? [value].flat().map(read) : undefined;
      routing[name] = values ? (values.length > 0 ? values : undefined) : value === undefined ? value : read(value);
    } else if (!Object.hasOwn(CHECKS, name)) {
      const hint = ELSEWHERE.get(name) ?? suggestion(name, [...Object.keys(CHECKS), ...Object.keys(ROUTING)]);
      throw new TypeError(`Unknown option ${name}${hint}`);
    } else if (value !== undefined && !CHECKS[name][1](value)) {
      const fault = name === "env" ? faultInEnvironment(value) : `, not ${describeValue(value)}`;
      throw new TypeError(`The option ${name} must be ${CHECKS[name][0]}${fault}`);
    }
  }
  const { env, commands, approve } = before.options;
  const options = {
    ...before.options,
    ...given,
    env: { ...env, ...given.env },
    commands: { ...commands, ...given.commands },
    approve: given.approve ?? approve,
  };
  const { maxBuffer = USUAL_MAX_BUFFER } = options;
  return {
    options,
    routing,
    maxBuffer:
      typeof maxBuffer === "number" ? maxBuffer : asTypeError("The option maxBuffer: ", () => readSize(maxBuffer)),
  };
}

/** Left until a call, since a tag may get one option now and the one that it needs later. */
export function checkSettings({ options, routing }: Settings, isSession: boolean, hasJobs: boolean): void {
  if (hasJobs && options.input !== undefined)
    throw new TypeError("The option input is not for jobs, which get no stdin");
  if (options.keepJobOutput && !isSession) throw new TypeError("The option keepJobOutput is only for a session");
  if (routing === NO_SETTINGS.routing) return;
  const spell = (name: string): string => (name === "job" ? JOBS_EXAMPLE : name);
  asTypeError("The option ", () => checkCombination(routing, spell, hasJobs));
}

export function checkCloseOptions(given: CloseOptions = {}): CloseOptions {
  // `close` may be handed over as a listener, and is then given anything.
  if (typeof given !== "object" || given === null || Object.getPrototypeOf(Object.getPrototypeOf(given) ?? {}) !== null)
    return {};
  for (const [name, value] of Object.entries(given)) {
    if (name !== "endJobs") throw new TypeError(`Unknown option ${name}${suggestion(name, ["endJobs"])}`);
    if (value !== undefined && !SWITCH[1](value))
      throw new TypeError(`The option endJobs must be ${SWITCH[0]}, not ${describeValue(value)}`);
  }
  return given;
}
