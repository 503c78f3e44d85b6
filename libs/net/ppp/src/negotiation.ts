import { type Cancel, LinkError } from '#net/stream';
import { type Channel, type Packet, repeat } from './control-packet.js';

export const CODE = {
  request: 1,
  ack: 2,
  nak: 3,
  reject: 4,
  terminate: 5,
  terminateAck: 6,
  codeReject: 7,
  protocolReject: 8,
  echo: 9,
  echoReply: 10,
  discard: 11,
};

export type Option = [type: number, value: Buffer];

export interface OptionPolicy {
  readonly name: string;
  readonly protocol: number;
  /** What we ask for. The policy changes it as the peer objects. */
  readonly wanted: Map<number, Buffer>;
  /** True accepts an option of the peer, false rejects it, and a value suggests that one. */
  judge(option: Option): boolean | Buffer;
  accept(options: Map<number, Buffer>): void;
  /** Throws a LinkError if we cannot do without the option. With no suggestion, it was rejected. */
  objected(type: number, suggestion?: Buffer): void;
}

const MAX_OBJECTIONS = 20;

const encodeOptions = (options: Iterable<Option>): Buffer =>
  Buffer.concat([...options].flatMap(([type, value]) => [Buffer.from([type, value.length + 2]), value]));

function decodeOptions(data: Buffer): Option[] | undefined {
  const options: Option[] = [];
  for (let at = 0; at < data.length;) {
    const length = data[at + 1] ?? 0;
    if (length < 2 || at + length > data.length) return undefined;
    options.push([data.readUInt8(at), data.subarray(at + 2, at + length)]);
    at += length;
  }
  return options;
}

/** The option negotiation of RFC 1661, for LCP and IPCP. */
export class Negotiation {
  private id = 0;
  private weAgreed = false;
  private peerAgreed = false;
  private objections = 0;
  private cancel: Cancel | undefined;

  constructor(
    private readonly policy: OptionPolicy,
    private readonly channel: Channel,
    private readonly onOpen: () => void,
  ) {}

  get open(): boolean {
    return this.weAgreed && this.peerAgreed;
  }

  start(): void {
    this.weAgreed = false;
    this.request();
  }

  stop(): void {
    this.cancel?.();
    this.weAgreed = this.peerAgreed = false;
  }

  /** Throws a LinkError where the two ends cannot agree. */
  receive(packet: Packet): void {
    const options = decodeOptions(packet.data);
    if (!options) return;
    if (packet.code === CODE.request) this.answer(packet.id, options);
    else if (packet.id !== this.id || this.peerAgreed) return;
    else if (packet.code === CODE.ack) this.peerAgreed = true;
    else {
      this.countObjection();
      for (const [type, value] of options)
        this.policy.objected(type, packet.code === CODE.nak ? value : undefined);
      this.request();
    }
    if (!this.open) return;
    this.cancel?.();
    this.objections = 0;
    this.onOpen();
  }

  private request(): void {
    this.cancel?.();
    this.id = (this.id + 1) & 0xff;
    this.cancel = repeat(this.channel.timers, () => {
      this.peerAgreed = false;
      this.send(CODE.request, this.id, this.policy.wanted);
    });
  }

  private answer(id: number, options: Option[]): void {
    if (this.open) this.request();
    const verdicts = options.map((option) => ({ option, verdict: this.policy.judge(option) }));
    const rejected = verdicts.filter(({ verdict }) => verdict === false).map(({ option }) => option);
    const suggested = verdicts.flatMap(({ option, verdict }): Option[] =>
      typeof verdict === 'boolean' ? [] : [[option[0], verdict]],
    );
    this.weAgreed = rejected.length + suggested.length === 0;
    if (this.weAgreed) {
      this.policy.accept(new Map(options));
      this.send(CODE.ack, id, options);
      return;
    }
    this.countObjection();
    if (rejected.length > 0) this.send(CODE.reject, id, rejected);
    else this.send(CODE.nak, id, suggested);
  }

  private countObjection(): void {
    if (++this.objections > MAX_OBJECTIONS) {
      throw new LinkError(
        'ppp',
        'negotiation-failed',
        `The two ends cannot agree on ${this.policy.name} options`,
      );
    }
  }

  private send(code: number, id: number, options: Iterable<Option>): void {
    this.channel.send(this.policy.protocol, { code, id, data: encodeOptions(options) });
  }
}
