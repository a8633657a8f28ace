// Builds dist/fdsh.cjs, which is small, and the bundle that it loads through V8's code cache.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

// CommonJS, because Node starts its ES module loader only for a program that needs it.
const common = { format: "cjs", bundle: true, platform: "node", target: "node20", logLevel: "warning" };

export async function buildProgram() {
  const unbashLicence = readFileSync("node_modules/unbash/LICENSE", "utf8").trim();
  await build({
    ...common,
    entryPoints: ["src/cli/program.ts"],
    outfile: "dist/program.js",
    external: ["koffi", "@koromix/*"],
    supported: { "dynamic-import": false },
    minify: true,
    lineLimit: 500,
    banner: { js: '(function (require) {"use strict"; const module = {};' },
    footer: { js: `return module.exports;})\n/*! This file includes unbash:\n${unbashLicence}\n*/` },
  });
  const hash = createHash("sha256").update(readFileSync("dist/program.js")).digest("hex").slice(0, 12);
  await build({
    ...common,
    entryPoints: ["src/cli/main.ts"],
    outfile: "dist/fdsh.cjs",
    define: { PROGRAM_HASH: JSON.stringify(hash) },
    // Without the `--`, Node would take options such as --env-file from the script's own arguments.
    banner: { js: "#!/usr/bin/env -S node --" },
  });
  chmodSync("dist/fdsh.cjs", 0o755);
  // This first run also writes the cache, which a user who cannot write to the folder then has too.
  if (process.platform === "linux")
    writeFileSync("dist/fdsh.1", execFileSync(process.execPath, ["dist/fdsh.cjs", "man"]));
}
