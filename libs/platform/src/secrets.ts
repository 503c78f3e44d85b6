import {
  createCipheriv,
  createDecipheriv,
  createHash,
  createHmac,
  hkdfSync,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto';

const CIPHER = 'aes-256-gcm';
export const SEALED = 'v1.';
const PLAIN = 'plain.';
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

export const WRONG_KEY =
  "this process's secret key is not the one that the database was set up with: set OUTSTATION_SECRET_KEY to the content of the first server's secret.key";

function derive(secretKey: string, purpose: string): Buffer {
  return Buffer.from(hkdfSync('sha256', secretKey, 'outstation', purpose, 32));
}

export function keyFingerprint(secretKey: string): string {
  return derive(secretKey, 'fingerprint').toString('hex');
}

/** Encrypts what is kept at rest, and signs links. */
export class Secrets {
  private readonly keys: { sealing: Buffer; signing: Buffer } | null;

  /** Null where the right key is not at hand: everything but secrets still works. */
  constructor(secretKey: string | null) {
    this.keys =
      secretKey === null ? null : { sealing: derive(secretKey, 'seal'), signing: derive(secretKey, 'sign') };
  }

  seal(text: string): string {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv(CIPHER, this.key('sealing'), nonce);
    const body = Buffer.concat([cipher.update(text, 'utf8'), cipher.final()]);
    return SEALED + Buffer.concat([nonce, cipher.getAuthTag(), body]).toString('base64');
  }

  /** For text that only sometimes holds a password. The rest stays readable if the key is ever lost. */
  sealIf(secret: boolean, text: string): string {
    return secret ? this.seal(text) : PLAIN + text;
  }

  open(sealed: string): string {
    if (sealed.startsWith(PLAIN)) return sealed.slice(PLAIN.length);
    const bytes = Buffer.from(sealed.slice(SEALED.length), 'base64');
    const decipher = createDecipheriv(CIPHER, this.key('sealing'), bytes.subarray(0, NONCE_BYTES));
    decipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    return Buffer.concat([
      decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)),
      decipher.final(),
    ]).toString();
  }

  /** The purpose keeps a signature made for one kind of link from serving as another. */
  sign(purpose: string, text: string): string {
    return createHmac('sha256', this.key('signing')).update(`${purpose}\n${text}`).digest('base64url');
  }

  verify(purpose: string, text: string, signature: string): boolean {
    return sameSecret(this.sign(purpose, text), signature);
  }

  private key(use: 'sealing' | 'signing'): Buffer {
    if (!this.keys) throw new Error(WRONG_KEY);
    return this.keys[use];
  }
}

export function newToken(): string {
  return randomBytes(32).toString('base64url');
}

/** Tokens are random and long, so a fast hash is enough to keep them out of the database. */
export function hashToken(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

export function sameSecret(one: string, other: string): boolean {
  return timingSafeEqual(Buffer.from(hashToken(one)), Buffer.from(hashToken(other)));
}

/** For text that is shown or logged. */
export function hideUrlPasswords(text: string): string {
  return text.replace(/(:\/\/[^\s:/@]*:)[^\s/]*@/g, '$1***@');
}
