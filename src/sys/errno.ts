import { constants } from "node:os";
import { declare } from "./libc.ts";

/** Calls in this folder report a failure by returning its error number, negated. */
export const Errno = constants.errno;

const strerror = declare<string>("const char *strerror(int number)");

/** libc's words for an error number of either sign. */
export function describeErrno(number: number): string {
  return strerror(Math.abs(number));
}
