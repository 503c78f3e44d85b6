import { Alert, List } from '@mantine/core';
import type { ReactNode } from 'react';
import { getInputs } from '#contracts/virtual';
import { Age, type DeviceProps, formatTime, Loaded, Panel, useApi } from '../../shell/index.js';
import { InstrumentsPanel } from './instruments-panel.js';
import { TerminalsPanel } from './terminals-panel.js';

export default function InputsTab({ device }: DeviceProps): ReactNode {
  const query = useApi(getInputs, { params: { deviceId: device.id } }, { alsoOn: ['commands'] });
  return (
    <Loaded query={query}>
      {(inputs) => (
        <>
          {inputs.lastProblem && (
            <Alert color="orange" title="The job's last problem">
              {inputs.lastProblem.message} (<Age at={inputs.lastProblem.at} />)
            </Alert>
          )}
          <TerminalsPanel deviceId={device.id} inputs={inputs} />
          <InstrumentsPanel deviceId={device.id} inputs={inputs} />
          {inputs.gaps.length > 0 && (
            <Panel
              title="Times without scans"
              description="The server was down, and these inputs could not be read afterwards."
            >
              <List size="sm">
                {inputs.gaps.map(({ from, to }) => (
                  <List.Item key={from}>
                    {formatTime(from, device.timeZone)} to {formatTime(to, device.timeZone)}
                  </List.Item>
                ))}
              </List>
            </Panel>
          )}
        </>
      )}
    </Loaded>
  );
}
