import { type Command, sendCommand } from '#contracts/commands';
import { confirm } from '../ui/confirm.js';
import { call } from './client.js';
import { ApiError } from './problem.js';
import { useMay } from './session.js';

type Send = (text: string, expiresInMinutes?: number) => Promise<Command | null>;

/** Sends to a logger, asking an admin first where the server wants that. Null if they think better of it. */
export function useSendCommand(deviceId: string): Send {
  const mayConfirm = useMay('admin');
  return async (text, expiresInMinutes) => {
    const send = (confirmed: boolean): Promise<Command> =>
      call(sendCommand, { params: { deviceId }, body: { text, confirmed, expiresInMinutes } });
    try {
      return await send(false);
    } catch (error) {
      if (!(error instanceof ApiError && error.code === 'needs-confirmation' && mayConfirm)) throw error;
      const question = {
        title: 'Send this command?',
        message: error.message,
        confirmLabel: 'Send it',
        danger: true,
      };
      return (await confirm(question)) ? send(true) : null;
    }
  };
}
