import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ASSEMBLED } from "../../src/route/stages/plain-lines.ts";
import { NOTE_DESCRIPTOR } from "../../src/sys/linux/caught-notices.ts";
import { CALL_LOOP } from "../../src/sys/linux/child-calls.ts";
import { CLONE3 } from "../../src/sys/linux/clone3.ts";
import { TABLE } from "../../src/sys/tables/processes.ts";
import { needs, ROOT } from "../support/machine.ts";
import { Room } from "../support/room.ts";

describe.for(Object.entries({ CALL_LOOP, CLONE3, NOTE_DESCRIPTOR }))("the machine code of %s", ([, listing]) => {
  test.for([
    ["x64", "x86_64-linux-gnu"],
    ["arm64", "aarch64-linux-gnu"],
  ])("is what its source says, for %s", ([processor, system], context) => {
    needs(context, `${system}-as`);
    using room = new Room();
    const input = `${listing[processor].map(([, source]) => source).join("\n")}\n`;
    execFileSync(`${system}-as`, ["-o", "code.o"], { cwd: room.path, input });
    execFileSync(`${system}-objcopy`, ["-O", "binary", "-j", ".text", "code.o", "code"], { cwd: room.path });
    expect(readFileSync(join(room.path, "code"), "hex")).toBe(listing[processor].map(([bytes]) => bytes).join(""));
  });
});

test("the handler of notices looks for the descriptor where each Linux has it", () => {
  for (const offset of TABLE["siginfo_t.si_fd"].filter(Number.isInteger)) {
    expect(String(NOTE_DESCRIPTOR.x64)).toContain(`${offset}(%rsi)`);
    expect(String(NOTE_DESCRIPTOR.arm64)).toContain(`[x1, #${offset}]`);
  }
});

test("the WebAssembly that prefixes lines is what its source says", (context) => {
  needs(context, "wat2wasm");
  using room = new Room();
  execFileSync("wat2wasm", [join(ROOT, "src/route/stages/plain-lines.wat"), "-o", "module"], { cwd: room.path });
  expect(readFileSync(join(room.path, "module"), "base64")).toBe(ASSEMBLED);
});
