import { rmSync } from "node:fs";
import { buildLibrary, buildTypes } from "./build-library.mjs";
import { buildProgram } from "./build-program.mjs";
import { buildExplain } from "./bundle.mjs";

rmSync("dist", { recursive: true, force: true });
// The program's first run, which is part of its build, loads this.
await buildExplain();
await Promise.all([buildProgram(), buildLibrary()]);
// The declarations take longer than all the rest, and running the program does not need them.
if (process.argv.includes("--types")) buildTypes();
