import { NativeSelect, NumberInput, SimpleGrid, Stack, Textarea } from '@mantine/core';
import { useForm } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { type JobDraft, type Rehearsal, type RehearsalRequest, rehearseJob } from '#contracts/programs';
import { call, DevicePicker, Form, Panel } from '../../shell/index.js';
import { RehearsalResult } from './rehearsal-result.js';

interface Fields {
  source: RehearsalRequest['source'];
  deviceId: string | null;
  hours: number;
  signals: string;
}

const SOURCES = [
  { value: 'signals', label: 'Simulated signals' },
  { value: 'history', label: "The device's history" },
];

export function RehearsalPanel({
  draft,
  libraryJobId,
}: {
  draft: JobDraft;
  libraryJobId?: string;
}): ReactNode {
  const [result, setResult] = useState<Rehearsal>();
  const form = useForm<Fields>({
    initialValues: { source: 'signals', deviceId: null, hours: 24, signals: '' },
  });
  const run = async ({ deviceId, signals, ...fields }: Fields): Promise<void> => {
    const lines = signals.split('\n').filter((line) => line.trim());
    setResult(undefined);
    setResult(
      await call(rehearseJob, {
        body: { ...draft, ...fields, libraryJobId, deviceId: deviceId ?? undefined, signals: lines },
      }),
    );
  };
  return (
    <Panel
      title="Rehearsal"
      description="Runs the text above in a scratch logger. Nothing is sent or stored."
    >
      <Stack>
        <Form form={form} submitLabel="Rehearse" onSubmit={run}>
          <SimpleGrid cols={{ base: 1, sm: 3 }}>
            <NativeSelect label="Inputs" data={SOURCES} {...form.getInputProps('source')} />
            <DevicePicker label="Beside the job of" {...form.getInputProps('deviceId')} />
            <NumberInput label="Hours up to now" min={0} hideControls {...form.getInputProps('hours')} />
          </SimpleGrid>
          <Textarea
            label="Signals"
            description="One a line, such as 1TK=sine(5,25,1d), 2V=ramp(0,100,6h) or 1DS=1"
            rows={2}
            {...form.getInputProps('signals')}
          />
        </Form>
        {result && <RehearsalResult result={result} />}
      </Stack>
    </Panel>
  );
}
