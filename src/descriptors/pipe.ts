import { ShellError } from "../base/errors.ts";
import { describeErrno } from "../sys/errno.ts";
import { memoryFile, writeFully } from "../sys/files.ts";
import { ATOMIC_WRITE_BYTES, makePipe } from "../sys/pipes.ts";
import { KernelFile } from "./open-file.ts";

export interface Pipe {
  readonly reader: KernelFile;
  readonly writer: KernelFile;
}

export function openPipe(packets = false): Pipe {
  const ends = makePipe(packets);
  if (typeof ends === "number") throw new ShellError(`pipe error: ${describeErrno(ends)}`);
  const pipe = { reader: new KernelFile(ends.reader, "pipe"), writer: new KernelFile(ends.writer, "pipe") };
  pipe.reader.isExclusive = pipe.writer.isExclusive = !packets;
  pipe.writer.unfedReader = pipe.reader;
  return pipe;
}

/** A file to read this text from, which needs no writer to stay behind. */
export function openText(text: string): KernelFile {
  const bytes = Buffer.from(text, "latin1");
  if (bytes.length <= ATOMIC_WRITE_BYTES) {
    const { reader, writer } = openPipe();
    writeFully(writer.fd, bytes);
    writer.release();
    return reader;
  }
  const fd = memoryFile(bytes);
  if (fd < 0) throw new ShellError(`cannot create temp file for here-document: ${describeErrno(fd)}`);
  return new KernelFile(fd, "file");
}
