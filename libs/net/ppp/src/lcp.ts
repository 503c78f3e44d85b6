import { randomBytes } from 'node:crypto';
import { LinkError } from '#net/stream';
import { unsigned } from './control-packet.js';
import { ESCAPE_ALL, ESCAPE_FLOW_CONTROL, PROTOCOL } from './framing.js';
import type { Option, OptionPolicy } from './negotiation.js';

export type AuthMethod = 'pap' | 'chap';

const OPTION = { mru: 1, escapeMap: 2, auth: 3, magic: 5, shortProtocol: 7, shortAddress: 8 };
const CHAP_MD5 = 5;
const AUTH_VALUES = { pap: unsigned(PROTOCOL.pap, 2), chap: unsigned((PROTOCOL.chap << 8) | CHAP_MD5, 3) };
const DEFAULT_MRU = 1500;
const SMALLEST_MRU = 128;
const LOOPS_TOLERATED = 3;

const methodOf = (value?: Buffer): AuthMethod | undefined =>
  (['pap', 'chap'] as const).find((method) => value?.equals(AUTH_VALUES[method]));

export class LcpPolicy implements OptionPolicy {
  readonly name = 'LCP';
  readonly protocol = PROTOCOL.lcp;
  readonly wanted = new Map<number, Buffer>([
    [OPTION.escapeMap, unsigned(ESCAPE_FLOW_CONTROL, 4)],
    [OPTION.magic, randomBytes(4)],
  ]);
  mtu = DEFAULT_MRU;
  escapeMap = ESCAPE_ALL;
  /** How the peer wants us to prove who we are. */
  askedOfUs: AuthMethod | undefined;
  private loops = 0;

  constructor(public askedOfPeer?: AuthMethod) {
    if (askedOfPeer) this.wanted.set(OPTION.auth, AUTH_VALUES[askedOfPeer]);
  }

  get magic(): Buffer {
    return this.wanted.get(OPTION.magic) ?? Buffer.alloc(4);
  }

  judge([type, value]: Option): boolean | Buffer {
    if (type === OPTION.mru && value.length === 2)
      return value.readUInt16BE() >= SMALLEST_MRU || unsigned(SMALLEST_MRU, 2);
    if (type === OPTION.auth) return !this.askedOfPeer && (methodOf(value) !== undefined || AUTH_VALUES.chap);
    if (type === OPTION.magic && value.length === 4) {
      if (!value.equals(this.magic)) return true;
      if (++this.loops < LOOPS_TOLERATED) return randomBytes(4);
      throw new LinkError(
        'ppp',
        'looped-back',
        'The line echoes what is sent: the other end is not speaking PPP',
      );
    }
    return type === OPTION.escapeMap
      ? value.length === 4
      : type === OPTION.shortProtocol || type === OPTION.shortAddress;
  }

  accept(options: Map<number, Buffer>): void {
    this.mtu = Math.min(options.get(OPTION.mru)?.readUInt16BE() ?? DEFAULT_MRU, DEFAULT_MRU);
    this.escapeMap = (options.get(OPTION.escapeMap)?.readUInt32BE() ?? ESCAPE_ALL) | ESCAPE_FLOW_CONTROL;
    this.askedOfUs = methodOf(options.get(OPTION.auth));
  }

  objected(type: number, suggestion?: Buffer): void {
    if (type === OPTION.auth && this.askedOfPeer) {
      const method = methodOf(suggestion);
      if (!method) throw new LinkError('ppp', 'auth-failed', 'The other end will not authenticate');
      this.askedOfPeer = method;
    }
    if (!suggestion) this.wanted.delete(type);
    else if (this.wanted.has(type))
      this.wanted.set(type, type === OPTION.magic ? randomBytes(4) : suggestion);
  }
}
