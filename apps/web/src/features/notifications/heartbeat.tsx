import { NumberInput, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { getHeartbeat, removeHeartbeat, setHeartbeat } from '#contracts/notifications';
import { ActionButton, Age, call, Facts, Form, Loaded, Panel, useApi } from '../../shell/index.js';

export function Heartbeat(): ReactNode {
  const form = useForm({ initialValues: { url: '', intervalSeconds: 60 } });
  const query = useApi(getHeartbeat);
  const stop = (
    <ActionButton access={removeHeartbeat.access} run={() => call(removeHeartbeat)}>
      Stop
    </ActionButton>
  );
  return (
    <Panel
      title="Heartbeat"
      description="Outstation calls an outside monitor at an interval. When the calls stop, that monitor tells you that Outstation is down."
      actions={query.data?.heartbeat && stop}
    >
      <Loaded query={query}>
        {({ heartbeat }) =>
          heartbeat ? (
            <Facts
              facts={{
                Calls: `${heartbeat.destination} every ${heartbeat.intervalSeconds} s`,
                'Last beat': <Age at={heartbeat.lastBeatAt} />,
                Failing: heartbeat.lastError,
              }}
            />
          ) : (
            <Form
              form={form}
              submitLabel="Start"
              access={setHeartbeat.access}
              onSubmit={(body) => call(setHeartbeat, { body })}
            >
              <TextInput label="Address to call" type="url" {...form.getInputProps('url')} />
              <NumberInput label="Every (seconds)" maw={200} {...form.getInputProps('intervalSeconds')} />
            </Form>
          )
        }
      </Loaded>
    </Panel>
  );
}
