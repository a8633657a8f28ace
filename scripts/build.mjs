// Bundles the program into one file, since loading many modules would double its start-up time.
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const unbashLicence = readFileSync("node_modules/unbash/LICENSE", "utf8").trim();

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: ["src/cli/main.ts"],
  // CommonJS, because Node starts its ES module loader only for a program that needs it.
  outfile: "dist/fdsh.cjs",
  format: "cjs",
  bundle: true,
  platform: "node",
  target: "node20",
  external: ["koffi"],
  // Without the `--`, Node would take options such as --env-file from the script's own arguments.
  banner: { js: "#!/usr/bin/env -S node --" },
  footer: { js: `/*! This file includes unbash:\n${unbashLicence}\n*/` },
  logLevel: "warning",
});
chmodSync("dist/fdsh.cjs", 0o755);
