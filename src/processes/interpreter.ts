/** Whether running a file comes to running this same fdsh. */
import { fromText } from "../base/bytes.ts";
import { kernelPath } from "../descriptors/place.ts";
import { areEqual, environmentOf } from "../shell/environment.ts";
import type { FdshCall } from "../shell/host.ts";
import { isExecutable, searchProgram } from "../shell/lookup.ts";
import type { Shell } from "../shell/shell.ts";
import { close, Open, open, PROCESS_FOLDER, read } from "../sys/files.ts";
import { metadataOf, type Version, versionOf } from "../sys/metadata.ts";

const MOST_REMEMBERED = 512;
/** Options for `env -S` that it would do more with than split. */
const NEEDS_ENV = /['"\\$#]/;

/** The files that were last seen at these paths, if they had no `#!` line. */
const binaries = new Map<string, Version>();
let ownIdentity: string | undefined;

export const lastPart = (path: string): string => path.slice(path.lastIndexOf("/") + 1);

/** As many as the kernel looks at. */
export function firstBytes(shell: Shell, path: string): string {
  const fd = open(shell.folder.fd, kernelPath(shell, path), Open.read | Open.nonBlocking);
  if (fd < 0) return "";
  const bytes = Buffer.alloc(256);
  const count = read(fd, bytes);
  close(fd);
  return bytes.toString("latin1", 0, Math.max(count, 0));
}

/** The interpreter of a `#!` line, and the one argument that it may have. */
export function interpreterIn(text: string): string[] {
  const [, ...words] = /^#![ \t]*([^ \t\n\0]+)[ \t]*([^\n\0]*?)[ \t]*\n/.exec(text) ?? [];
  return words.filter(Boolean);
}

/** The shell can run this even if the kernel cannot, or there is no such file. */
export const isOwnProgram = (shell: Shell, path: string): boolean => path === fromText(shell.runtime.host.program);

function isFdsh(shell: Shell, path: string, identity = metadataOf(shell.folder.fd, path)?.identity): boolean {
  ownIdentity ??= metadataOf(PROCESS_FOLDER, fromText(shell.runtime.host.program))?.identity;
  return identity !== undefined && identity === ownIdentity && isExecutable(shell, path);
}

function throughEnv(shell: Shell, argument: string, environment: readonly string[]): FdshCall | undefined {
  const split = /^(?:-S|--split-string=)[ \t]*(.*)/.exec(argument)?.[1];
  if (split !== undefined && NEEDS_ENV.test(split)) return undefined;
  const argv = split?.split(/[ \t]+/) ?? [argument];
  const searchPath = environment.find((entry) => entry.startsWith("PATH="))?.slice("PATH=".length);
  const executable = argv[0].includes("/") ? argv[0] : searchPath && searchProgram(shell, argv[0], searchPath);
  return executable && isFdsh(shell, executable) ? { executable, processName: lastPart(executable), argv } : undefined;
}

/** `environment` is the program's, if that is not the shell's own. */
export function fdshCallFor(
  shell: Shell,
  path: string,
  argv: readonly string[],
  environment?: readonly string[],
): FdshCall | undefined {
  const processName = lastPart(path);
  if (isOwnProgram(shell, path)) return { executable: path, processName, argv };
  const version = versionOf(shell.folder.fd, kernelPath(shell, path));
  if (!version || areEqual(version, binaries.get(path) ?? [])) return undefined;
  if (isFdsh(shell, path, metadataOf(shell.folder.fd, kernelPath(shell, path))?.identity))
    return { executable: path, processName, argv };
  const line = interpreterIn(firstBytes(shell, path));
  if (line.length === 0) {
    if (binaries.size >= MOST_REMEMBERED) binaries.clear();
    binaries.set(path, version);
    return undefined;
  }
  const [interpreter, argument] = line;
  const call = isFdsh(shell, interpreter)
    ? { executable: interpreter, processName, argv: line }
    : /^(?:\/usr)?\/bin\/env$/.test(interpreter) && argument
      ? throughEnv(shell, argument, environment ?? environmentOf(shell))
      : undefined;
  return call && isExecutable(shell, path) ? { ...call, argv: [...call.argv, path, ...argv.slice(1)] } : undefined;
}
