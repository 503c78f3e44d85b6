import { Alert } from '@mantine/core';
import { MailX } from 'lucide-react';
import type { ReactNode } from 'react';
import { listChannels, listMessages } from '#contracts/notifications';
import { Allowed, TextLink, useApi } from '../../shell/index.js';

export function MailServerNotice(): ReactNode {
  if (useApi(listChannels).data?.mailServerSet !== false) return null;
  return (
    <Alert role="status" color="orange" icon={<MailX size={18} />} py={6}>
      No mail server is set, so no mail goes out. Start the server with SMTP_URL=smtp://host:port.{' '}
      <Allowed access={listMessages.access}>
        <TextLink to="/settings/deliveries" c="inherit" underline="always">
          See what would have been sent
        </TextLink>
      </Allowed>
    </Alert>
  );
}
