import type { Duplex } from 'node:stream';
import { BlockList, isIPv6 } from 'node:net';
import { send, StreamReader } from '#net/stream';
import { MINUTE, sameSecret } from '#platform';

const LINES_TO_SIGN_ON = 6;

const familyOf = (address: string): 'ipv4' | 'ipv6' => (isIPv6(address) ? 'ipv6' : 'ipv4');

/** An empty list allows every address. */
export function allowList(entries: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const entry of entries) {
    const [address = '', prefix] = entry.split('/');
    if (prefix === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(prefix), familyOf(address));
  }
  return (address) => entries.length === 0 || (address !== '' && list.check(address, familyOf(address)));
}

/**
 * Takes the gateway's password in either of the logger's forms of sign-on. The logger's own will not do: it is one
 * state for all connections, and a reset clears it.
 */
export async function signsOn(stream: Duplex, password: string): Promise<boolean> {
  const reader = new StreamReader(stream, { maxBytes: 1024 * 1024 });
  const nextLine = async (): Promise<string> => (await reader.readLine({ timeoutMs: MINUTE })).trim();
  try {
    for (let lines = 0; lines < LINES_TO_SIGN_ON; lines++) {
      const line = await nextLine();
      const later = line.toUpperCase() === 'SIGNON';
      if (later) await nextLine();
      const accepted = sameSecret(later ? await nextLine() : line, password);
      // At once: a stream that has ended takes no bytes back.
      if (accepted) reader.release();
      if (line !== '')
        await send(
          stream,
          `${accepted ? (later ? 'Login succeed' : 'Accepted') : later ? 'Login failed' : 'Password required'}\r\n`,
        );
      if (accepted) return true;
    }
    return false;
  } finally {
    reader.release();
  }
}
