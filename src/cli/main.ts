/** The program's entry. Nothing that touches the system is loaded before the system is known to be supported. */
import { unsupportedPlatform } from "../sys/platform.ts";

const refusal = unsupportedPlatform();
if (refusal) {
  console.error(`fdsh: ${refusal}`);
  process.exit(125);
}
import("./program.ts").then(({ runProgram }) => runProgram(__filename));
