// Builds what `import … from "fdsh"` loads.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { build } from "esbuild";

// koffi is loaded with `require`, which an ES module has to make for itself.
const REQUIRE = `import { createRequire as makeRequire } from "node:module";
const require = makeRequire(import.meta.url);`;

export async function buildLibrary() {
  await build({
    entryPoints: ["src/api/index.ts"],
    outfile: "dist/index.js",
    format: "esm",
    bundle: true,
    platform: "node",
    target: "node20",
    external: ["koffi", "@koromix/*"],
    banner: { js: REQUIRE },
    footer: { js: `/*! The licence of unbash:\n${readFileSync("node_modules/unbash/LICENSE", "utf8")}*/` },
    logLevel: "warning",
  });
}

export function buildTypes() {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}
