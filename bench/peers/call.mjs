// call.mjs LIBRARY import|call|heavy: prints the milliseconds of the import or of one captured call, then its result.
const [library, mode] = process.argv.slice(2);
const CALLS = 200;

const start = performance.now();
const { $ } = await import(library === "fdsh" ? "../../dist/index.js" : library);
const importTime = performance.now() - start;

const call = () => (library === "bun" ? $`/bin/true`.quiet() : $`/bin/true`);
// A gigabyte on V8's heap, which a fork has to map again.
const ballast = mode === "heavy" ? Array.from({ length: 128 }, () => new Array(1 << 20).fill(0.5)) : [];

const { exitCode, stdout } = await call();
const callsStart = performance.now();
if (mode !== "import") for (let count = 0; count < CALLS; count++) await call();
console.log(mode === "import" ? importTime : (performance.now() - callsStart) / CALLS);
console.log(exitCode, JSON.stringify(String(stdout)), ballast.length);
