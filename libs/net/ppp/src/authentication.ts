// PAP (RFC 1334) and CHAP with MD5 (RFC 1994).
import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { type Cancel, LinkError } from '#net/stream';
import { type Channel, type Packet, repeat } from './control-packet.js';
import { PROTOCOL } from './framing.js';
import type { AuthMethod } from './lcp.js';

export interface Credentials {
  user: string;
  password: string;
}

export interface Authentication {
  readonly protocol: number;
  receive(packet: Packet): void;
  stop(): void;
}

const CODES = {
  pap: { proof: 1, success: 2, failure: 3 },
  chap: { proof: 2, success: 3, failure: 4 },
};
const CHALLENGE = 1;

const counted = (bytes: Buffer): Buffer => Buffer.concat([Buffer.from([bytes.length]), bytes]);
const digest = (bytes: Buffer): Buffer => createHash('sha256').update(bytes).digest();

function papProof({ user, password }: Credentials): Buffer {
  return Buffer.concat([counted(Buffer.from(user)), counted(Buffer.from(password))]);
}

function chapProof({ user, password }: Credentials, id: number, challenge: Buffer): Buffer {
  const hash = createHash('md5')
    .update(Buffer.from([id]))
    .update(password)
    .update(challenge)
    .digest();
  return Buffer.concat([counted(hash), Buffer.from(user)]);
}

const refused = (): LinkError =>
  new LinkError('ppp', 'auth-failed', 'The PPP user name or password was refused');

export function prove(
  method: AuthMethod,
  credentials: Credentials,
  channel: Channel,
  onSuccess: () => void,
): Authentication {
  const [protocol, codes] = [PROTOCOL[method], CODES[method]];
  let cancel: Cancel | undefined;
  const offer = (id: number, data: Buffer): void => {
    cancel?.();
    cancel = repeat(channel.timers, () => channel.send(protocol, { code: codes.proof, id, data }));
  };
  if (method === 'pap') offer(1, papProof(credentials));
  return {
    protocol,
    stop: () => cancel?.(),
    receive({ code, id, data }) {
      if (code === codes.failure) channel.fail(refused());
      else if (code === codes.success) {
        cancel?.();
        onSuccess();
      } else if (method === 'chap' && code === CHALLENGE) {
        offer(id, chapProof(credentials, id, data.subarray(1, 1 + (data[0] ?? 0))));
      }
    },
  };
}

export function verify(
  method: AuthMethod,
  credentials: Credentials,
  channel: Channel,
  onSuccess: () => void,
): Authentication {
  const [protocol, codes] = [PROTOCOL[method], CODES[method]];
  const challenge = randomBytes(16);
  const question = {
    code: CHALLENGE,
    id: 1,
    data: Buffer.concat([counted(challenge), Buffer.from('server')]),
  };
  const cancel =
    method === 'chap' ? repeat(channel.timers, () => channel.send(protocol, question)) : undefined;
  const expected = method === 'chap' ? chapProof(credentials, question.id, challenge) : papProof(credentials);
  return {
    protocol,
    stop: () => cancel?.(),
    receive({ code, id, data }) {
      if (code !== codes.proof) return;
      cancel?.();
      const good = timingSafeEqual(digest(data), digest(expected));
      channel.send(protocol, {
        code: good ? codes.success : codes.failure,
        id,
        data: Buffer.alloc(method === 'pap' ? 1 : 0),
      });
      if (good) onSuccess();
      else channel.fail(refused());
    },
  };
}
