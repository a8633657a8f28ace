/**
 * The `fdsh` file itself. It loads the program from V8's compiled form, which takes a fraction of the
 * time that compiling its source does.
 */
import { accessSync, closeSync, constants, openSync, readSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";
import { unsupportedPlatform } from "../sys/platform.ts";
import type * as Program from "./program.ts";
import { WARM_UP } from "./warm-up.ts";

/** Set by the build, so that a cache is never used with another program's source. */
declare const PROGRAM_HASH: string;

const WRITER_MARK = "FDSH_WRITES_CODE_CACHE";
const filename = `${__dirname}/program.js`;
const cachePath = `${__dirname}/program-${PROGRAM_HASH}-${process.arch}-${process.versions.v8}.cache`;

/** Fresh memory is the larger part of a read's cost, so both files pass through the same. */
const room = Buffer.allocUnsafeSlow(4 << 20);

function readIntoRoom(path: string): Buffer {
  const fd = openSync(path, "r");
  try {
    let size = 0;
    for (let count = 1; count > 0; size += count) count = readSync(fd, room, size, room.length - size, null);
    return room.subarray(0, size);
  } finally {
    closeSync(fd);
  }
}

function writeCache(script: Script): void {
  const draft = `${cachePath}.${process.pid}`;
  try {
    writeFileSync(draft, script.createCachedData());
    renameSync(draft, cachePath);
  } finally {
    rmSync(draft, { force: true });
  }
}

/**
 * A cache holds the functions that have run, so another process makes it, from a script that uses the
 * usual ones. Where the folder cannot be written to there is none, and the program only starts slower.
 */
function readCache(): Buffer | undefined {
  try {
    return readIntoRoom(cachePath);
  } catch {
    try {
      accessSync(__dirname, constants.W_OK);
      const env = { [WRITER_MARK]: "1", PATH: "/usr/bin:/bin", LC_ALL: "C.UTF-8" };
      require("node:child_process").spawnSync(process.execPath, ["--", __filename, "-c", WARM_UP], {
        env,
        stdio: "ignore",
      });
      return readIntoRoom(cachePath);
    } catch {
      return undefined;
    }
  }
}

const refusal = unsupportedPlatform();
if (refusal) {
  console.error(`fdsh: ${refusal}`);
  process.exit(125);
}
const isWriter = process.env[WRITER_MARK] !== undefined;
try {
  const script = new Script(readIntoRoom(filename).toString("latin1"), {
    filename,
    cachedData: isWriter ? undefined : readCache(),
  });
  const program: typeof Program = script.runInThisContext()(require);
  program.runProgram(__filename, isWriter ? () => writeCache(script) : undefined);
} catch (error) {
  console.error(`fdsh: cannot start: ${String(error instanceof Error ? error.message : error).split("\n", 1)}`);
  process.exit(125);
}
