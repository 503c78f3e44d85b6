import { Button, Stack, Switch } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { listCommands, loggerOutput, sendCommand } from '#contracts/commands';
import { Allowed, type DeviceProps, Loaded, Panel, useApi, useLive } from '../../shell/index.js';
import { CommandBox } from './command-box.js';
import { type Output, Transcript } from './transcript.js';

const PAGE = 30;
/** A 50 ms schedule prints without end, so only this much is kept. */
const KEPT_OUTPUTS = 300;

export default function ConsoleTab({ device }: DeviceProps): ReactNode {
  const [limit, setLimit] = useState(PAGE);
  const [listening, setListening] = useState(true);
  const [outputs, setOutputs] = useState<Output[]>([]);
  const query = useApi(
    listCommands,
    { params: { deviceId: device.id }, query: { limit } },
    { keepPrevious: true },
  );
  const commands = query.data?.items ?? [];
  // Sent again as it is shown, a command would set its password to the stars that hide it.
  const repeatable = commands.map(({ text }) => text).filter((text) => !text.includes('***'));
  useLive(loggerOutput, listening ? device.id : [], ({ text }) => {
    // Placed by the command that it followed, since the browser's clock may differ from the server's.
    setOutputs((earlier) => [...earlier.slice(1 - KEPT_OUTPUTS), { text, after: commands[0]?.id }]);
  });
  return (
    <Panel
      title="Console"
      actions={
        <>
          {limit < (query.data?.total ?? 0) && (
            <Button variant="subtle" size="compact-sm" onClick={() => setLimit(limit + PAGE)}>
              Show earlier
            </Button>
          )}
          <Switch
            size="xs"
            label="Live output"
            checked={listening}
            onChange={() => setListening(!listening)}
          />
        </>
      }
    >
      <Stack gap="sm">
        <Loaded query={query}>
          {({ items }) => <Transcript device={device} commands={items} outputs={outputs} />}
        </Loaded>
        <Allowed access={sendCommand.access}>
          <CommandBox device={device} history={[...new Set(repeatable)]} />
        </Allowed>
      </Stack>
    </Panel>
  );
}
