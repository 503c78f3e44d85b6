import type { Cancel, LinkError, Timers } from '#net/stream';

/** The packet of LCP, IPCP, PAP and CHAP alike. */
export interface Packet {
  code: number;
  id: number;
  data: Buffer;
}

/** What a control protocol needs of its link. */
export interface Channel {
  readonly timers: Timers;
  send(protocol: number, packet: Packet): void;
  fail(error: LinkError): void;
}

export function encodePacket({ code, id, data }: Packet): Buffer {
  const length = data.length + 4;
  return Buffer.concat([Buffer.from([code, id, length >> 8, length]), data]);
}

export function decodePacket(bytes: Buffer): Packet | undefined {
  const length = bytes.length < 4 ? 0 : bytes.readUInt16BE(2);
  if (length < 4 || length > bytes.length) return undefined;
  return { code: bytes.readUInt8(0), id: bytes.readUInt8(1), data: bytes.subarray(4, length) };
}

export function unsigned(value: number, bytes: number): Buffer {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntBE(value, 0, bytes);
  return buffer;
}

const RESTART_MS = 3000;

/** Sends now and at each restart interval, until cancelled. The link's own deadline bounds it. */
export function repeat(timers: Timers, send: () => void): Cancel {
  let cancel: Cancel;
  const again = (): void => {
    cancel = timers.after(RESTART_MS, again);
    send();
  };
  again();
  return () => cancel();
}
