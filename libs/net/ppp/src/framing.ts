// HDLC-like framing, RFC 1662.
const FLAG = 0x7e;
const ESCAPE = 0x7d;
const FLIP = 0x20;
const GOOD_FCS = 0xf0b8;
const MAX_FRAME_BYTES = 2048;

/** A map with a bit for each control character that must be escaped. */
export const ESCAPE_ALL = 0xffffffff;
/** XON and XOFF, which a port with software flow control would act on. */
export const ESCAPE_FLOW_CONTROL = 0x000a0000;

export const PROTOCOL = {
  ip: 0x0021,
  compressedTcp: 0x002d,
  uncompressedTcp: 0x002f,
  ipcp: 0x8021,
  lcp: 0xc021,
  pap: 0xc023,
  chap: 0xc223,
};

const FCS_TABLE = Uint16Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? (value >> 1) ^ 0x8408 : value >> 1;
  return value;
});

function fcs(bytes: Uint8Array): number {
  let value = 0xffff;
  for (const byte of bytes) value = (value >> 8) ^ (FCS_TABLE[(value ^ byte) & 0xff] ?? 0);
  return value;
}

const inMap = (byte: number, map: number): boolean => byte < 32 && ((map >>> byte) & 1) === 1;

export function encodeFrame(protocol: number, payload: Uint8Array, escapeMap = ESCAPE_ALL): Buffer {
  const frame = Buffer.concat(
    [Buffer.from([0xff, 0x03, protocol >> 8, protocol]), payload],
    payload.length + 6,
  );
  frame.writeUInt16LE(fcs(frame.subarray(0, -2)) ^ 0xffff, frame.length - 2);
  const wire = Buffer.allocUnsafe(frame.length * 2 + 2);
  let length = 0;
  wire[length++] = FLAG;
  for (const byte of frame) {
    const escaped = byte === FLAG || byte === ESCAPE || inMap(byte, escapeMap);
    if (escaped) wire[length++] = ESCAPE;
    wire[length++] = escaped ? byte ^ FLIP : byte;
  }
  wire[length++] = FLAG;
  return wire.subarray(0, length);
}

export interface Frame {
  protocol: number;
  payload: Buffer;
}

/** Finds the intact frames in a byte stream, with or without compressed address and protocol fields. */
export class FrameReader {
  damaged = 0;
  private readonly frame = Buffer.alloc(MAX_FRAME_BYTES);
  private length = 0;
  private escaped = false;

  *read(chunk: Uint8Array): Generator<Frame> {
    for (const byte of chunk) {
      if (byte === FLAG) {
        const frame = this.finish();
        if (frame) yield frame;
      } else if (byte === ESCAPE) this.escaped = true;
      else if (!inMap(byte, ESCAPE_FLOW_CONTROL)) {
        if (this.length < MAX_FRAME_BYTES) this.frame[this.length++] = this.escaped ? byte ^ FLIP : byte;
        this.escaped = false;
      }
    }
  }

  private finish(): Frame | undefined {
    const frame = this.frame.subarray(0, this.length);
    this.length = 0;
    this.escaped = false;
    if (frame.length < 4) return undefined;
    if (fcs(frame) !== GOOD_FCS) {
      this.damaged++;
      return undefined;
    }
    const body = Buffer.from(frame.subarray(frame.readUInt16BE() === 0xff03 ? 2 : 0, -2));
    if (body.length < 2) return undefined;
    const width = body.readUInt8() & 1 ? 1 : 2;
    return { protocol: body.readUIntBE(0, width), payload: body.subarray(width) };
  }
}
