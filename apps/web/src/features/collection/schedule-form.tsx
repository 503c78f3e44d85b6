import { NativeSelect, NumberInput, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import {
  addSchedule,
  type listSchedules,
  replaceSchedule,
  timing as timingSchema,
  type Timing,
} from '#contracts/collection';
import { call, Form, formatDuration, type ItemOf, TagPicker } from '../../shell/index.js';
import { windowsOf, windowsText } from '../twins/calling-windows.js';

export type Schedule = ItemOf<typeof listSchedules>;

const USUAL_INTERVALS = [10, 60, 300, 900, 3600, 21_600, 86_400];

export function intervalOptions(...others: number[]): { value: string; label: string }[] {
  const seconds = [...new Set([...USUAL_INTERVALS, ...others])].sort((one, other) => one - other);
  return seconds.map((value) => ({ value: String(value), label: `Every ${formatDuration(value * 1000)}` }));
}

interface ScheduleFormProps {
  /** Null for a schedule of a tag. */
  deviceId: string | null;
  schedule?: Schedule;
  close: () => void;
}

export function ScheduleForm({ deviceId, schedule, close }: ScheduleFormProps): ReactNode {
  const given = schedule?.timing ?? timingSchema.parse({ spreadSeconds: deviceId ? 0 : 300 });
  const form = useForm({
    initialValues: {
      tag: schedule?.tag ?? null,
      timing: {
        ...given,
        everySeconds: given.cron ? 'cron' : String(given.everySeconds),
        cron: given.cron ?? '0 6 * * *',
        windows: windowsText(given.windows),
      },
    },
  });
  const save = async ({
    tag,
    timing: { everySeconds, cron, windows, ...rest },
  }: typeof form.values): Promise<void> => {
    const when = everySeconds === 'cron' ? { cron } : { everySeconds: Number(everySeconds) };
    const body = {
      deviceId,
      tag,
      paused: schedule?.paused,
      timing: { ...rest, ...when, windows: windowsOf(windows) },
    };
    await (schedule
      ? call(replaceSchedule, { params: { collectionScheduleId: schedule.id }, body })
      : call(addSchedule, { body }));
    close();
  };
  const field = (name: keyof Timing): object => form.getInputProps(`timing.${name}`);
  return (
    <Form form={form} submitLabel="Save" onCancel={close} onSubmit={save}>
      {!deviceId && <TagPicker {...form.getInputProps('tag')} />}
      <NativeSelect
        label="When"
        data={[...intervalOptions(given.everySeconds), { value: 'cron', label: 'By a cron pattern' }]}
        {...field('everySeconds')}
      />
      {form.values.timing.everySeconds === 'cron' && (
        <TextInput
          label="Cron pattern"
          description="Minute, hour, day, month and weekday, in the device's time zone"
          {...field('cron')}
        />
      )}
      <TextInput
        label="Calling windows"
        description="In the device's time zone. Empty for any time"
        placeholder="22:00-06:00, 12:00-12:30"
        {...field('windows')}
      />
      <SimpleGrid cols={2} verticalSpacing="sm">
        <NumberInput label="Spread starts over" suffix=" s" min={0} {...field('spreadSeconds')} />
        <NumberInput label="Quick retries" min={0} {...field('quickRetries')} />
        <NumberInput label="Between quick retries" suffix=" s" min={1} {...field('quickRetrySeconds')} />
        <NumberInput label="Between later retries" suffix=" s" min={1} {...field('slowRetrySeconds')} />
      </SimpleGrid>
    </Form>
  );
}
