import { isDeepStrictEqual } from 'node:util';
import { type Frame, PROTOCOL } from './framing.js';
import { ACK, decodeSegment, distance, HEADER_BYTES, PSH } from './tcp/segment.js';

/** Commands and acknowledgements are shorter, and go whole: the loss of a compressed packet spoils those after it. */
const SHORTEST_WORTH_COMPRESSING = 256;
const SLOT = 0;
const PROTOCOL_OFFSET = 9;
const CHECKSUM_OFFSET = 36;
/** The change mask: a slot and an IP identifier follow, and the sequence number moves on by the last packet's data. */
const MORE_DATA = 0x40 | 0x20 | 0x0f;
const PUSHED = 0x10;
/** Our packets all have the same identifier, and this is how a change of nothing is written. */
const SAME_IDENTIFIER = [0, 0, 0];

type Sent = NonNullable<ReturnType<typeof decodeSegment>>;

/** Van Jacobson compression (RFC 1144) of what we send, in the one case that pays: an unbroken run of data. */
export class HeaderCompressor {
  /** What the peer holds in the slot. */
  private last: Sent | undefined;
  private hasLostData = false;

  frameOf(packet: Buffer): Frame {
    const whole = { protocol: PROTOCOL.ip, payload: packet };
    if (this.hasLostData || packet.length < HEADER_BYTES + SHORTEST_WORTH_COMPRESSING) return whole;
    const sent = decodeSegment(packet);
    if (!sent || (sent.segment.flags & ~PSH) !== ACK) return whole;
    const { segment, route } = sent;
    const before = isDeepStrictEqual(this.last?.route, route) ? this.last?.segment : undefined;
    const ahead = before ? distance(segment.sequence, before.sequence + before.data.length) : undefined;
    // A repeat shows a line that loses frames, or a peer that cannot expand them. Both do better without.
    this.hasLostData = ahead !== undefined && ahead < 0;
    if (this.hasLostData) return whole;
    this.last = sent;
    if (ahead !== 0 || before?.acknowledged !== segment.acknowledged || before.window !== segment.window)
      return {
        protocol: PROTOCOL.uncompressedTcp,
        payload: Buffer.from(packet).fill(SLOT, PROTOCOL_OFFSET, PROTOCOL_OFFSET + 1),
      };
    const mask = MORE_DATA | (segment.flags & PSH ? PUSHED : 0);
    const header = [mask, SLOT, ...packet.subarray(CHECKSUM_OFFSET, CHECKSUM_OFFSET + 2), ...SAME_IDENTIFIER];
    return { protocol: PROTOCOL.compressedTcp, payload: Buffer.concat([Buffer.from(header), segment.data]) };
  }
}
