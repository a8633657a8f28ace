/** Memory that is passed to libc again and again. */
import { cString, koffi } from "./libc.ts";

/** A buffer that is kept for many calls, and knows its address, which koffi takes sooner than it takes a buffer. */
export function fixedBuffer(size: number): Buffer {
  const buffer = Buffer.allocUnsafeSlow(size);
  return Object.assign(buffer, { address: koffi.address(buffer) });
}

type Pointer = Uint8Array | bigint;

export function pointerTo(bytes: Uint8Array & { address?: bigint }): Pointer {
  return bytes.address ?? bytes;
}

/** Below this, a loop is quicker than a call into Node. */
const SHORT_TEXT = 40;

/** Copies a shell string to the start of a buffer that has room for it. */
export function putText(text: string, into: Buffer): Buffer {
  if (text.length > SHORT_TEXT) into.write(text, "latin1");
  else for (let at = 0; at < text.length; at++) into[at] = text.charCodeAt(at);
  return into;
}

const pathBuffer = fixedBuffer(512);
let inPathBuffer: string | undefined;

/** Like `cString`, for a call that takes just one: the next use overwrites it. */
export function passingString(bytes: string): Pointer {
  if (bytes.length >= pathBuffer.length) return cString(bytes);
  if (bytes !== inPathBuffer) putText(bytes, pathBuffer)[bytes.length] = 0;
  inPathBuffer = bytes;
  return pointerTo(pathBuffer);
}
