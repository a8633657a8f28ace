import type { Eventually } from "../base/eventually.ts";
import { highestOpened } from "../sys/files.ts";
import { processLimit, Resource } from "../sys/resources.ts";
import { type KernelFile, OpenFile } from "./open-file.ts";
import type { Waiter } from "./waiting.ts";

/** Room for the pipes and files that are opened between a redirection and the start of its program. */
const SPARE_DESCRIPTORS = 16;

let mostDescriptors: number | undefined;
/** Each of these may yet need a descriptor. */
const unmade = new Set<DeferredFile>();

/** A file that builtins can do without, so that it is made only when a program or a path needs it. */
export abstract class DeferredFile extends OpenFile {
  real: KernelFile | undefined;

  constructor() {
    super();
    unmade.add(this);
  }

  protected abstract make(): KernelFile;

  /** Near the limit on descriptors all are made at once, so that a failure is the redirection's, and is seen. */
  secured(): this {
    mostDescriptors ??= Number(processLimit(Resource.openFiles).soft);
    try {
      if (highestOpened() + unmade.size + SPARE_DESCRIPTORS >= mostDescriptors)
        for (const file of unmade) file.inKernel();
    } catch (error) {
      this.release();
      throw error;
    }
    return this;
  }

  inKernel(): KernelFile {
    if (!this.real) {
      this.real = this.make();
      unmade.delete(this);
    }
    return this.real.inKernel();
  }

  write(data: string | Uint8Array, waiter: Waiter): Eventually<number> {
    return this.inKernel().write(data, waiter);
  }

  protected close(): void {
    this.real?.release();
    unmade.delete(this);
  }
}
