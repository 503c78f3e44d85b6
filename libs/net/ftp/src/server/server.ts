import type { Duplex } from 'node:stream';
import { isLinkError, muteErrors } from '#net/stream';
import { FILE_COMMANDS, OPEN_COMMANDS } from './commands.js';
import { FtpRefusal, type FtpServerOptions } from './options.js';
import { type Reply, Session } from './session.js';

const USES_RESTART = ['RETR', 'STOR', 'APPE'];

async function execute(session: Session, line: string): Promise<Reply | undefined> {
  const [word = ''] = line.split(' ', 1);
  // XPWD and its kin are the names of RFC 775.
  const verb = word.toUpperCase().replace(/^X(?=PWD|CWD|MKD|RMD)/, '');
  const command = OPEN_COMMANDS[verb] ?? FILE_COMMANDS[verb];
  if (!command || session.options.disabled?.includes(verb)) return [502, 'Command not implemented.'];
  if (verb in FILE_COMMANDS && !session.account) return [530, 'Not logged in.'];
  if (line.includes('\0')) return [501, 'A command cannot hold NUL.'];
  try {
    return await command(session, line.slice(word.length + 1));
  } catch (error) {
    if (error instanceof FtpRefusal) return [error.replyCode, error.message];
    session.options.onError?.(error);
    return [451, 'Local error in processing. Try again later.'];
  } finally {
    if (USES_RESTART.includes(verb)) session.restartAt = 0;
  }
}

async function converse(session: Session): Promise<void> {
  await session.reply([220, session.replies.greeting]);
  try {
    while (session.failedLogins < session.limits.loginAttempts) {
      const reply = await execute(session, await session.nextLine());
      if (reply) await session.reply(reply);
      if (reply?.[0] === 221 || reply?.[0] === 421) return;
    }
  } catch (error) {
    if (isLinkError(error, 'timeout') || isLinkError(error, 'overflow'))
      await session.reply([421, error.message]);
  }
}

/** Serves the control connections that it is given, so it runs on any listener: `listen(21, server.accept)`. */
export class FtpServer {
  private readonly connections = new Set<Duplex>();

  constructor(private readonly options: FtpServerOptions) {}

  readonly accept = (stream: Duplex): void => {
    const session = new Session(muteErrors(stream), this.options);
    const full = this.connections.size >= session.limits.connections;
    if (!full) this.connections.add(stream);
    const finish = (): void => {
      this.connections.delete(stream);
      stream.destroy();
    };
    (full ? session.reply([421, 'Too many connections.']) : converse(session)).then(finish, finish);
  };

  /** Cuts every connection and transfer. */
  disconnect(): void {
    for (const stream of this.connections) stream.destroy();
  }
}
