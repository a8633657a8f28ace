/** Asking the library's caller before the shell starts a program, opens a file or makes a connection. */
import { ShellError } from "../base/errors.ts";
import { after, type Eventually } from "../base/eventually.ts";
import type { Transport } from "../sys/sockets.ts";
import { untilSettled, type Waiter } from "./waiting.ts";

export type FileAccess = "read" | "truncate" | "append" | "read-write";

export type Act =
  | {
      readonly kind: "program";
      readonly argv: readonly string[];
      readonly path: string;
      readonly cwd: string;
      readonly environment: readonly string[];
    }
  | { readonly kind: "file"; readonly path: string; readonly mode: FileAccess }
  | { readonly kind: "network"; readonly host: string; readonly port: number; readonly protocol: Transport };

/** Gives the reason for a refusal, or nothing. It never throws. */
export type Approver = (act: Act, line: number) => Eventually<string | undefined>;

export interface Asker {
  readonly approver: Approver | undefined;
  readonly line: number;
}

export class Refusal extends ShellError {}

/** Throws a `Refusal`, whose message starts with `subject`. */
export function seekApproval({ approver, line }: Asker, act: Act, subject: string, waiter: Waiter): Eventually<void> {
  const answer = approver?.(act, line);
  return after(answer instanceof Promise ? untilSettled(waiter, answer) : answer, (reason) =>
    // The approver itself may have ended the call, with no wait in which to notice that.
    after(waiter.attend(), () => {
      if (reason !== undefined) throw new Refusal(`${subject}: ${reason}`, "command", act.kind === "program" ? 126 : 1);
    }),
  );
}
