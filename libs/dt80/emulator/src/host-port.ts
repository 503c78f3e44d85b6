import type { Duplex } from 'node:stream';
import { type Logger, profileValue } from '#dt80/engine';
import { answerPpp, CLIENT_GREETING, type PppLink, SERVER_GREETING } from '#net/ppp';
import { send, StreamReader, streamPair, type Timers } from '#net/stream';

export interface HostPortServices {
  readonly engine: Logger;
  readonly timers: Timers;
  /** Serves the command interface on a stream. */
  acceptCommands(stream: Duplex): void;
  /** Opens the unit's TCP ports inside a PPP link. */
  listenOn(link: PppLink): Promise<void>;
}

/** Passes the line to the command interface until a caller greets it with CLIENT. */
async function commandsUntilGreeted(line: Duplex, services: HostPortServices): Promise<void> {
  const connect = (): Duplex => {
    const [ours, loggers] = streamPair();
    services.acceptCommands(loggers);
    return ours.on('data', (chunk: Buffer) => line.write(chunk)).on('end', () => ours.destroy());
  };
  const reader = new StreamReader(line, { timers: services.timers, maxBytes: 1024 * 1024 });
  let commands = connect();
  try {
    for (let typed = ''; !typed.endsWith(CLIENT_GREETING);) {
      const chunk = await reader.read({ timeoutMs: Infinity });
      typed = (typed + chunk.toString('latin1')).slice(-CLIENT_GREETING.length);
      // A hard reset ends the interface, and a serial line outlasts that.
      if (commands.destroyed) commands = connect();
      commands.write(chunk);
    }
  } finally {
    reader.release();
    commands.destroy();
  }
}

/** Serves a serial line until it closes: commands at first, and PPP for as long as a caller wants it. */
export async function serveHostPort(line: Duplex, services: HostPortServices): Promise<void> {
  const { engine, timers } = services;
  const setting = (key: string): string => profileValue(engine.console, 'PPP', key);
  while (line.readable) {
    await commandsUntilGreeted(line, services);
    await send(line, SERVER_GREETING);
    const addresses = { localAddress: setting('IP_ADDRESS'), remoteAddress: setting('REMOTE_IP_ADDRESS') };
    const options = { ...addresses, user: setting('USER'), password: setting('PASSWORD'), timers };
    // A caller that fails to sign in leaves the port in command mode.
    await answerPpp(line, { ...options, auth: 'pap', prepare: (link) => services.listenOn(link) }).then(
      ({ closed }) => closed,
      () => undefined,
    );
  }
}
