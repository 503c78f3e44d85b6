import type { ButtonProps } from '@mantine/core';
import type { ReactNode } from 'react';
import { sendCommand } from '#contracts/commands';
import {
  ActionButton,
  confirm,
  type DeviceProps,
  notify,
  useSendCommand,
  visibleText,
} from '../../shell/index.js';

/** Someone who presses a button means now. A unit that calls in tomorrow must not act on it. */
const EXPIRES_IN_MINUTES = 10;

interface CommandButtonProps extends DeviceProps, ButtonProps {
  text: string;
  /** Asked first, if given. */
  question?: string;
  'aria-label'?: string;
}

export function CommandButton({ device, text, question, ...button }: CommandButtonProps): ReactNode {
  const send = useSendCommand(device.id);
  const run = async (): Promise<void> => {
    const message = `This sends ${visibleText(text)} to ${device.name}.`;
    if (question && !(await confirm({ title: question, message, confirmLabel: 'Send it' }))) return;
    const command = await send(text, EXPIRES_IN_MINUTES);
    if (!command) return;
    if (command.error) throw new Error(visibleText(command.error));
    notify(
      command.state === 'done'
        ? 'Done'
        : `Queued. It is dropped if the unit is not reached in ${EXPIRES_IN_MINUTES} minutes`,
    );
  };
  return <ActionButton access={sendCommand.access} size="compact-sm" run={run} {...button} />;
}
