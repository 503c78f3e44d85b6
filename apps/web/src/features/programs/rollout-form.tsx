import { type ButtonProps, NumberInput, Text } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { startRollout } from '#contracts/programs-rollouts';
import { call, DevicePicker, DialogButton, Form, TagPicker, useGo } from '../../shell/index.js';

interface Subject {
  libraryJobId: string;
  version: number;
}

function RolloutForm({ close, ...subject }: Subject & { close: () => void }): ReactNode {
  const go = useGo();
  const form = useForm({
    initialValues: { tag: '', canaryDeviceId: '', waveSize: 10, firstRecordSeconds: '' },
    validate: { tag: (tag) => (tag ? null : 'Choose a tag') },
  });
  const start = async ({
    canaryDeviceId,
    firstRecordSeconds,
    ...plan
  }: typeof form.values): Promise<void> => {
    const body = {
      ...subject,
      ...plan,
      canaryDeviceId: canaryDeviceId || undefined,
      firstRecordSeconds: Number(firstRecordSeconds) || undefined,
    };
    go(`/rollouts/${(await call(startRollout, { body })).id}`);
  };
  return (
    <Form form={form} submitLabel="Start" onSubmit={start} onCancel={close}>
      <Text size="sm">
        Each unit&apos;s records are collected first. Where its job has the same name, they are then deleted
        from the unit. A failure puts the previous job back and halts the rollout.
      </Text>
      <TagPicker {...form.getInputProps('tag')} />
      <DevicePicker
        label="Canary"
        description="Goes first, alone. Leave empty for the first by name"
        {...form.getInputProps('canaryDeviceId')}
      />
      <NumberInput label="Units in a wave" min={1} hideControls {...form.getInputProps('waveSize')} />
      <NumberInput
        label="Seconds to wait for a first record"
        description="Leave empty for two scans and a minute"
        min={1}
        hideControls
        {...form.getInputProps('firstRecordSeconds')}
      />
    </Form>
  );
}

export function RollOutButton({
  libraryJobId,
  version,
  ...look
}: Subject & Pick<ButtonProps, 'variant' | 'size'>): ReactNode {
  return (
    <DialogButton
      access={startRollout.access}
      label="Roll out"
      title={`Roll out version ${version}`}
      {...look}
    >
      {(close) => <RolloutForm libraryJobId={libraryJobId} version={version} close={close} />}
    </DialogButton>
  );
}
