import { rmSync } from "node:fs";
import { buildProgram } from "./build-program.mjs";

rmSync("dist", { recursive: true, force: true });
await buildProgram();
