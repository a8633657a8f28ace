/** Replacing a file so that, whatever happens and whenever, it is wholly old or wholly new. */
import { openPath } from "../descriptors/open.ts";
import { slotNamedBy } from "../descriptors/operations.ts";
import { kernelPath } from "../descriptors/place.ts";
import { delay } from "../descriptors/waiting.ts";
import type { Shell } from "../shell/shell.ts";
import { Errno } from "../sys/errno.ts";
import { close, Open, open, withUmask } from "../sys/files.ts";
import { Access, type Metadata, mayAccess, metadataOf } from "../sys/metadata.ts";
import { flush, giveName, openNameless, remove, rename } from "../sys/storage.ts";
import { orFail } from "./failure.ts";
import { behindLinks, blocksOf, copyOwnership, folderOf, openPrivate, temporaryName, writeFile } from "./files.ts";
import type { Routing } from "./routing.ts";

export type SaveMode = "replace" | "append" | "prepend";

/** Takes the new contents, which count for nothing until `commit`. */
export interface Draft {
  write(bytes: Uint8Array): void;
  commit(): Promise<void>;
}

/** A file beside the target. Where the file system allows, it has no name until it is complete. */
class Replacement {
  readonly fd: number;
  private name: string | undefined;
  private readonly folder: number;

  constructor(
    private readonly run: Routing,
    private readonly path: string,
    private readonly old: Metadata | undefined,
  ) {
    const { shell } = run;
    const permissions = old ? 0o600 : 0o666;
    this.folder = shell.folder.fd;
    let fd = withUmask(shell.umask, () => openNameless(this.folder, folderOf(path), permissions));
    if (fd === -Errno.EOPNOTSUPP) {
      const name = temporaryName(folderOf(path));
      fd = withUmask(shell.umask, () =>
        open(this.folder, name, Open.readWrite | Open.create | Open.exclusive, permissions),
      );
      this.name = name;
    }
    this.fd = orFail(fd, `cannot make a file beside ${path}`);
    run.atEnd(() => {
      close(this.fd);
      if (this.name) remove(this.folder, this.name);
    });
    this.takeOwnership();
  }

  private takeOwnership(): void {
    if (this.old) orFail(copyOwnership(this.fd, this.old), `cannot keep the owner and mode of ${this.path}`);
  }

  write(bytes: Uint8Array): void {
    orFail(writeFile(this.run.shell, this.fd, bytes), `cannot write ${this.path}`);
  }

  copyOld(): void {
    const fd = open(this.folder, this.path, Open.read);
    if (fd === -Errno.ENOENT) return;
    orFail(fd, `cannot read ${this.path}`);
    try {
      for (const block of blocksOf(fd, this.path)) this.write(block);
    } finally {
      close(fd);
    }
  }

  async install(): Promise<void> {
    const { folder, path } = this;
    // Writing clears the set-user-id bit.
    this.takeOwnership();
    orFail(flush(this.fd), `cannot write ${path}`);
    // Ctrl-C ends the writer too, whose early end of file can be seen before the signal is.
    await delay(this.run.shell, 1);
    if (!this.name) {
      const name = temporaryName(folderOf(path));
      orFail(giveName(this.fd, folder, name), `cannot make a file beside ${path}`);
      this.name = name;
    }
    orFail(rename(folder, this.name, path), `cannot replace ${path}`);
    this.name = undefined;
    const holder = open(folder, folderOf(path), Open.read);
    if (holder < 0) return;
    flush(holder);
    close(holder);
  }
}

/** A device or a pipe cannot be replaced, and is written to when all of the input has come. */
function draftForStream(run: Routing, path: string, mode: SaveMode): Draft {
  const { shell } = run;
  const fd = openPrivate(shell.folder.fd, run.temporaryFolder);
  run.atEnd(() => close(fd));
  return {
    write: (bytes) =>
      void orFail(writeFile(shell, fd, bytes), `cannot write a temporary file in ${run.temporaryFolder}`),
    async commit() {
      const file =
        shell.table.get(slotNamedBy(path)?.fd ?? -1)?.retain() ??
        (await openPath(shell, path, mode === "replace" ? "clobber" : "append", shell));
      try {
        for (const block of blocksOf(fd, path)) orFail(await file.write(block, shell), `cannot write ${path}`);
      } finally {
        file.release();
      }
    },
  };
}

function checkTarget(shell: Shell, path: string, old: Metadata | undefined, mode: SaveMode): void {
  if (old?.kind === "folder" || path.endsWith("/")) orFail(-Errno.EISDIR, `cannot write ${path}`);
  // A rename would get round the file's own permissions, which `>` respects.
  const access = mode === "replace" ? Access.write : Access.write | Access.read;
  if (old?.kind === "file" && !mayAccess(shell.folder.fd, kernelPath(shell, path), access))
    orFail(-Errno.EACCES, `cannot write ${path}`);
}

/** Throws for whatever can be known to be wrong before any input is taken. */
export function openDraft(run: Routing, written: string, mode: SaveMode): Draft {
  const { shell } = run;
  const old = metadataOf(shell.folder.fd, kernelPath(shell, written));
  checkTarget(shell, written, old, mode);
  if (slotNamedBy(written) || (old && old.kind !== "file")) return draftForStream(run, written, mode);
  const path = behindLinks(shell.folder.fd, written);
  const fresh = new Replacement(run, path, old);
  return {
    write: (bytes) => fresh.write(bytes),
    commit() {
      // The old contents are read last, so that what the command itself added to them is kept.
      const whole = mode === "append" ? new Replacement(run, path, old) : fresh;
      if (mode !== "replace") whole.copyOld();
      if (mode === "append") for (const block of blocksOf(fresh.fd, path)) whole.write(block);
      return whole.install();
    },
  };
}
