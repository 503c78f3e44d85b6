import { isIPv6 } from 'node:net';
import type { Duplex } from 'node:stream';
import { endpointsOf, LinkError, type Listener, muteErrors } from '#net/stream';
import { formatHostPort, parseHostPort } from '../protocol.js';
import type { Control } from './control.js';

export interface DataChannel {
  readonly stream: Promise<Duplex>;
  close(): void;
}

/** The address in a PASV reply is often private or 0.0.0.0, and could aim us anywhere: only its port is used. */
export async function passiveChannel(control: Control): Promise<DataChannel> {
  const { dial, host, signal } = control.options;
  const { remoteAddress } = endpointsOf(control.stream);
  const plain = isIPv6(remoteAddress) ? undefined : await control.ask('PASV');
  const { code, text } = plain?.code === 227 ? plain : await control.demand('EPSV');
  const port = code === 227 ? parseHostPort(text)?.port : Number(/\(\D{3}(\d+)\D\)/.exec(text)?.[1]);
  if (!port) throw new LinkError('ftp', 'protocol', `The server named no data port in "${text}"`);
  const stream = muteErrors(await dial(host, port, signal));
  return { stream: Promise.resolve(stream), close: () => void stream.destroy() };
}

export async function activeChannel(control: Control, listen: Listener): Promise<DataChannel> {
  const { localAddress, remoteAddress } = endpointsOf(control.stream);
  let accepted: Duplex | undefined;
  let arrive: (stream: Duplex) => void;
  const stream = new Promise<Duplex>((resolve) => (arrive = resolve));
  const listening = await listen(0, (caller) => {
    if (accepted || endpointsOf(caller).remoteAddress !== remoteAddress) caller.destroy();
    else arrive((accepted = caller));
  });
  const close = (): void => {
    listening.close();
    accepted?.destroy();
  };
  try {
    if (isIPv6(localAddress)) await control.demand('EPRT', `|2|${localAddress}|${listening.port}|`);
    else await control.demand('PORT', formatHostPort(localAddress, listening.port));
  } catch (error) {
    close();
    throw error;
  }
  return { stream, close };
}
