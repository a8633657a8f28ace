import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { needs, ROOT } from "./support/machine.ts";
import { expectSameAsBash } from "./support/run.ts";

// The log and the cache of autom4te hold times and random names.
const SCRIPT = `
autoconf && autoheader || exit
export CONFIG_SHELL=$(command -v $SH)
$SH ./configure --help >help
$SH ./configure --no-such-option; echo "status $?"
$SH ./configure -C --prefix=/opt/sample --enable-trace --with-greeting='a & b | $c'; echo "status $?"
rm -r autom4te.cache config.log`;

test("a configure script gives bash's config.h, Makefile, cache and config.status", async (context) => {
  needs(context, "autoconf", "gcc");
  const fixture = (name: string) => [name, readFileSync(join(ROOT, "test/fixtures/autoconf", name), "latin1")];
  const files = Object.fromEntries(["configure.ac", "Makefile.in"].map(fixture));
  const outcome = await expectSameAsBash(SCRIPT, { files, seconds: 170 });
  expect(outcome.stdout).toMatch(/status 0\n$/);
  expect(outcome.files["config.h"]).toContain("#define STATUS 7\n");
  expect(outcome.files.Makefile).toMatch(/^SHELL = .*rooms.*bash$/m);
}, 360_000);
