import { ShellError } from "../base/errors.ts";
import { describeErrno } from "../sys/errno.ts";
import { memoryFile, seekTo, writeFully } from "../sys/files.ts";
import { ATOMIC_WRITE_BYTES } from "../sys/pipes.ts";
import { DeferredFile } from "./deferred-file.ts";
import { KernelFile } from "./open-file.ts";
import { openPipe } from "./pipe.ts";

/** A here-document or here-string. Builtins read the string. Its real file needs no writer to stay behind. */
export class TextFile extends DeferredFile {
  /** What is left, for as long as there is no real file. */
  unread: string;

  constructor(private readonly text: string) {
    super();
    this.unread = text;
  }

  get fd(): number {
    return this.inKernel().fd;
  }

  protected make(): KernelFile {
    const file = this.text.length <= ATOMIC_WRITE_BYTES ? this.asPipe() : this.asMemoryFile();
    this.unread = "";
    return file;
  }

  private asPipe(): KernelFile {
    const { reader, writer } = openPipe();
    writeFully(writer.fd, Buffer.from(this.unread, "latin1"));
    writer.release();
    return reader;
  }

  private asMemoryFile(): KernelFile {
    const fd = memoryFile(Buffer.from(this.text, "latin1"));
    if (fd < 0) throw new ShellError(`cannot create temp file for here-document: ${describeErrno(fd)}`);
    if (this.unread.length < this.text.length) seekTo(fd, this.text.length - this.unread.length);
    return new KernelFile(fd, "file");
  }
}
