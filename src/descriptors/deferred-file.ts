import type { Eventually } from "../base/eventually.ts";
import { highestOpened } from "../sys/files.ts";
import { processLimit, Resource } from "../sys/resources.ts";
import { type KernelFile, OpenFile } from "./open-file.ts";
import type { Waiter } from "./waiting.ts";

/** More than one command opens on its way to starting a program. */
const SPARE_DESCRIPTORS = 16;

let mostDescriptors: number | undefined;

/** A file that builtins can do without, so that it is made only when a program or a path needs it. */
export abstract class DeferredFile extends OpenFile {
  real: KernelFile | undefined;

  protected abstract make(): KernelFile;

  /** Near the limit on descriptors it is made at once, so that a failure is the redirection's, and is seen. */
  secured(): this {
    mostDescriptors ??= Number(processLimit(Resource.openFiles).soft);
    if (highestOpened() + SPARE_DESCRIPTORS >= mostDescriptors) this.inKernel();
    return this;
  }

  inKernel(): KernelFile {
    this.real ??= this.make();
    return this.real.inKernel();
  }

  write(data: string | Uint8Array, waiter: Waiter): Eventually<number> {
    return this.inKernel().write(data, waiter);
  }

  protected close(): void {
    this.real?.release();
  }
}
