import { NativeSelect } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { addSchedule, addSource } from '#contracts/collection';
import { call, Form, type WizardStepProps } from '../../shell/index.js';
import { intervalOptions } from './schedule-form.js';
import { BLANK_SOURCE, sourceBody, SourceFields } from './source-form.js';

export default function CollectionStep({ device, onDone }: WizardStepProps): ReactNode {
  const form = useForm({ initialValues: { ...BLANK_SOURCE, everySeconds: '900' } });
  const start = async ({ everySeconds, ...source }: typeof form.values): Promise<void> => {
    await call(addSource, { params: { deviceId: device.id }, body: sourceBody(source) });
    await call(addSchedule, {
      body: { deviceId: device.id, timing: { everySeconds: Number(everySeconds) } },
    });
    onDone();
  };
  return (
    <Form form={form} submitLabel="Start collecting" onSubmit={start}>
      <SourceFields form={form} />
      <NativeSelect
        label="When"
        description="The first run starts at once"
        data={intervalOptions()}
        {...form.getInputProps('everySeconds')}
      />
    </Form>
  );
}
