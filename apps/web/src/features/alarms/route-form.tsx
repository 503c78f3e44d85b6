import {
  Button,
  Checkbox,
  CloseButton,
  Fieldset,
  Group,
  MultiSelect,
  NativeSelect,
  NumberInput,
  Stack,
  TextInput,
} from '@mantine/core';
import { useForm, type UseFormReturnType } from '@mantine/form';
import type { ReactNode } from 'react';
import {
  type AlarmRoute,
  createRoute,
  listRotas,
  replaceRoute,
  type RouteFields,
  type RouteTarget,
} from '#contracts/alarms-routing';
import { listSites } from '#contracts/devices';
import { CHANNEL_ADDRESSES, listChannels } from '#contracts/notifications';
import { call, Form, TagsField, useApi } from '../../shell/index.js';
import { SEVERITY_OPTIONS } from './badges.js';
import { type Option, usePeople } from './fields.js';

type Values = Omit<RouteFields, 'remindEveryMinutes'> & { remindEveryMinutes: number | string };
type Choice = Option & { target: RouteTarget };

const OPERATORS: RouteTarget = { type: 'operators' };
const MINUTES_BETWEEN_STEPS = 15;
const BLANK: RouteFields = {
  ...{ name: '', severities: [], siteIds: [], tags: [], steps: [{ afterMinutes: 0, targets: [OPERATORS] }] },
  ...{ remindEveryMinutes: null, notifyCleared: true, grouped: true, enabled: true },
};

export function keyOf(target: RouteTarget): string {
  if (target.type === 'user') return target.userId;
  if (target.type === 'rota') return target.alarmRotaId;
  return target.type === 'channel' ? target.notificationChannelId : target.type;
}

/** Everyone and everything that a step can tell. */
export function useTargetChoices(): Choice[] {
  const rotas = useApi(listRotas).data?.items ?? [];
  const places = useApi(listChannels).data?.items.filter(({ kind }) => !CHANNEL_ADDRESSES[kind]) ?? [];
  const choices: [string, RouteTarget][] = [
    ['All operators and admins', OPERATORS],
    ...rotas.map(({ id, name }): [string, RouteTarget] => [
      `On call: ${name}`,
      { type: 'rota', alarmRotaId: id },
    ]),
    ...usePeople().map(({ value, label }): [string, RouteTarget] => [label, { type: 'user', userId: value }]),
    ...places.map(({ id, name }): [string, RouteTarget] => [
      `Channel: ${name}`,
      { type: 'channel', notificationChannelId: id },
    ]),
    ['Another address or number', { type: 'address', address: '' }],
  ];
  return choices.map(([label, target]) => ({ label, target, value: keyOf(target) }));
}

interface TargetProps {
  form: UseFormReturnType<Values>;
  path: string;
  target: RouteTarget;
}

function TargetFields({ form, path, target }: TargetProps): ReactNode {
  const choices = useTargetChoices();
  const removed = choices.some(({ value }) => value === keyOf(target))
    ? []
    : [{ value: keyOf(target), label: '(removed)' }];
  const means = useApi(listChannels).data?.items.filter(({ kind }) => CHANNEL_ADDRESSES[kind]) ?? [];
  return (
    <>
      <NativeSelect
        label="Tell"
        flex="2 1 180px"
        data={[...removed, ...choices.map(({ value, label }) => ({ value, label }))]}
        value={keyOf(target)}
        onChange={(event) =>
          form.setFieldValue(path, choices.find(({ value }) => value === event.target.value)?.target)
        }
      />
      {target.type === 'address' && (
        <TextInput label="Address or number" flex="2 1 160px" {...form.getInputProps(`${path}.address`)} />
      )}
      {target.type !== 'channel' && (
        <NativeSelect
          label="By"
          flex="1 1 90px"
          data={means.map(({ id, name }) => ({ value: id, label: name }))}
          {...form.getInputProps(`${path}.notificationChannelId`)}
          value={target.notificationChannelId ?? means.find(({ kind }) => kind === 'email')?.id ?? ''}
        />
      )}
    </>
  );
}

function Steps({ form }: Pick<TargetProps, 'form'>): ReactNode {
  const { steps } = form.values;
  const small = { variant: 'default', size: 'compact-sm' };
  const next = {
    afterMinutes: (steps.at(-1)?.afterMinutes ?? 0) + MINUTES_BETWEEN_STEPS,
    targets: [OPERATORS],
  };
  return (
    <>
      {steps.map(({ targets }, step) => (
        <Fieldset key={step} legend={`Step ${step + 1}`} p="sm" miw={0}>
          <Stack gap="xs">
            <NumberInput
              label="Minutes after the alarm, if unacknowledged"
              min={0}
              {...form.getInputProps(`steps.${step}.afterMinutes`)}
            />
            {targets.map((target, index) => (
              <Group key={index} gap="xs" align="flex-end">
                <TargetFields form={form} path={`steps.${step}.targets.${index}`} target={target} />
                {targets.length > 1 && (
                  <CloseButton
                    aria-label="Remove this recipient"
                    onClick={() => form.removeListItem(`steps.${step}.targets`, index)}
                  />
                )}
              </Group>
            ))}
            <Group gap="xs">
              <Button {...small} onClick={() => form.insertListItem(`steps.${step}.targets`, OPERATORS)}>
                Add a recipient
              </Button>
              {steps.length > 1 && (
                <Button {...small} onClick={() => form.removeListItem('steps', step)}>
                  Remove this step
                </Button>
              )}
            </Group>
          </Stack>
        </Fieldset>
      ))}
      <Group>
        <Button {...small} onClick={() => form.insertListItem('steps', next)}>
          Add an escalation step
        </Button>
      </Group>
    </>
  );
}

export function RouteForm({ route, close }: { route?: AlarmRoute; close: () => void }): ReactNode {
  const form = useForm<Values>({
    initialValues: { ...BLANK, ...route, remindEveryMinutes: route?.remindEveryMinutes ?? '' },
  });
  const sites = useApi(listSites).data?.items.map(({ id, name }) => ({ value: id, label: name }));
  const save = (values: Values): Promise<unknown> => {
    const body = {
      ...values,
      remindEveryMinutes: values.remindEveryMinutes === '' ? null : Number(values.remindEveryMinutes),
    };
    return route
      ? call(replaceRoute, { params: { alarmRouteId: route.id }, body })
      : call(createRoute, { body });
  };
  const tick = (field: string): object => form.getInputProps(field, { type: 'checkbox' });
  return (
    <Form
      form={form}
      submitLabel="Save route"
      onCancel={close}
      onSubmit={(values) => save(values).then(close)}
    >
      <TextInput label="Name" data-autofocus {...form.getInputProps('name')} />
      <MultiSelect
        label="Severities"
        placeholder="Any, if none is chosen"
        data={SEVERITY_OPTIONS}
        {...form.getInputProps('severities')}
      />
      <MultiSelect
        label="Sites"
        placeholder="Any, if none is chosen"
        searchable
        limit={50}
        data={sites}
        {...form.getInputProps('siteIds')}
      />
      <TagsField placeholder="Any, if none is given" {...form.getInputProps('tags')} />
      <Steps form={form} />
      <NumberInput
        label="Remind every (minutes)"
        placeholder="No reminders"
        min={1}
        {...form.getInputProps('remindEveryMinutes')}
      />
      <Checkbox label="Say when the alarm clears" {...tick('notifyCleared')} />
      <Checkbox label="Group a flood of alarms into a few messages" {...tick('grouped')} />
      <Checkbox label="In use" {...tick('enabled')} />
    </Form>
  );
}
