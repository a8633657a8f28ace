/**
 * The `fdsh` file itself. It loads the program from V8's compiled form, which takes a fraction of the
 * time that compiling its source does.
 */
import { accessSync, constants, readFileSync, renameSync, writeFileSync } from "node:fs";
import { Script } from "node:vm";
import { unsupportedPlatform } from "../sys/platform.ts";
import type * as Program from "./program.ts";

/** Set by the build, so that a cache is never used with another program's source. */
declare const PROGRAM_HASH: string;

/** Where the folder cannot be written to, there is no cache and the program only starts slower. */
function compileAndCache(source: string, filename: string, cachePath: string): Script {
  let script: Script | undefined;
  try {
    accessSync(__dirname, constants.W_OK);
    const { setFlagsFromString } = require("node:v8");
    // V8 would otherwise leave each function to be compiled at its first call, in every run.
    setFlagsFromString("--no-lazy");
    script = new Script(source, { filename });
    setFlagsFromString("--lazy");
    writeFileSync(`${cachePath}.${process.pid}`, script.createCachedData(), { mode: 0o644 });
    renameSync(`${cachePath}.${process.pid}`, cachePath);
    return script;
  } catch {
    return script ?? new Script(source, { filename });
  }
}

function loadProgram(): typeof Program {
  const filename = `${__dirname}/program.js`;
  const cachePath = `${__dirname}/program-${PROGRAM_HASH}-${process.arch}-${process.versions.v8}.cache`;
  const source = readFileSync(filename, "latin1");
  let script: Script;
  try {
    script = new Script(source, { filename, cachedData: readFileSync(cachePath) });
  } catch {
    script = compileAndCache(source, filename, cachePath);
  }
  return script.runInThisContext()(require);
}

const refusal = unsupportedPlatform();
if (refusal) {
  console.error(`fdsh: ${refusal}`);
  process.exit(125);
}
loadProgram().runProgram(__filename);
