import type { FileTarget, Visit, Wrapper } from "../flow/model.ts";
import { coreOf, fileOpenedBy, stagesOf } from "../flow/queries.ts";
import { argumentsOf } from "../programs/arguments.ts";
import { PRINTERS } from "../programs/behaviour.ts";
import { ELEVATORS, wrapperOf } from "../programs/wrappers.ts";
import { append, prepend, type Rule, remove } from "../rule.ts";

const SYSTEM_FILE =
  /^\/(?:etc|usr|root|boot|opt|srv|s?bin|lib\w*|sys|proc(?!\/self)|run(?!\/user)|var(?!\/tmp)|dev\/(?:sd|nvme|vd|mmc|kmsg))/;
const SECRET_FILE = /^\/(?:root\/|etc\/(?:g?shadow|sudoers|ssl\/private|ssh\/\w+_key$)|var\/log\/(?:secure|auth))/;

/** `sudo -u NAME` is mostly root giving its rights up. */
function elevatorOf({ program }: Visit): Wrapper | undefined {
  const wrapper = program && (program.name === "su" ? program : wrapperOf(program, ELEVATORS));
  const user =
    wrapper?.name === "su"
      ? argumentsOf(wrapper).operands.find(({ text }) => text !== "-")
      : wrapper && argumentsOf(wrapper).given("u", "user");
  return (user?.symbolic ?? "root") === "root" ? wrapper : undefined;
}

/** A command that needs no rights of its own can have been given sudo only for the sake of its redirection. */
function needsRights(file: FileTarget, { program }: Visit): boolean {
  if (file.mode === "read") return SECRET_FILE.test(file.key);
  if (SYSTEM_FILE.test(file.key)) return true;
  const isPointless = PRINTERS.has(program?.name ?? "") || (program?.name === "cat" && program.args.length === 0);
  return isPointless && !file.key.startsWith("/dev/");
}

export const rule: Rule = {
  name: "sudo-redirect",
  severity: "error",
  summary: "A redirection does not get the rights that sudo gives",
  *find({ visits, source }) {
    for (const visit of visits) {
      if (visit.steps.length === 0) continue;
      const upstream =
        visit.role === "stage" && visit.parent ? stagesOf(visit.parent).filter(({ index }) => index < visit.index) : [];
      const elevated = [coreOf(visit), ...upstream].find(elevatorOf);
      const sudo = elevated && elevatorOf(elevated)?.name;
      if (!elevated || !sudo) continue;
      for (const step of visit.steps) {
        const file = fileOpenedBy(step);
        if (!file || !needsRights(file, elevated)) continue;
        const [name, helper] = [source.textOf(step.redirect.target), sudo === "su" ? "sudo" : sudo];
        const tee = ` | ${helper} tee ${file.mode === "append" ? "-a " : ""}${name} >/dev/null`;
        const moved = file.mode === "read" ? prepend(visit.node, `${helper} cat ${name} | `) : append(visit.node, tee);
        yield {
          visit,
          at: step.redirect,
          message:
            `${file.name.text} is opened by this shell with its own rights, before ${sudo} starts, ` +
            `so expect "Permission denied".`,
          advice: `Let a program under ${helper} open the file.`,
          edits: step.fd < 2 ? [moved, remove(source, step.redirect)] : undefined,
        };
      }
    }
  },
};
