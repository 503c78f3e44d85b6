import { Checkbox, NativeSelect, NumberInput, SimpleGrid, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import type { ReactNode } from 'react';
import type { LinePort, LinkRoute } from '#contracts/twins';

const BLANK_ROUTE = {
  type: '',
  host: '',
  port: 7700,
  ftpPort: 21,
  path: '',
  baudRate: 57_600,
  flow: 'software',
  pool: 'default',
  number: '',
  ppp: false,
};
export type RouteValues = typeof BLANK_ROUTE;

export const ROUTE_TYPES: Record<LinkRoute['type'], string> = {
  tcp: 'TCP (Ethernet or a cellular router)',
  serial: 'A serial port of the server',
  'device-server': 'A serial device server',
  modem: 'A modem call',
};

export function routeValues(route?: LinkRoute | LinePort | null, usualType = ''): RouteValues {
  return { ...BLANK_ROUTE, type: usualType, ...route };
}

/** The server ignores the fields of other types. */
export const routeBody = (values: RouteValues): LinkRoute | null =>
  values.type === '' ? null : (values as LinkRoute);

interface RouteFieldsProps<Values> {
  form: UseFormReturnType<Values>;
  /** Where the route is among the form's values. */
  name: string;
  values: RouteValues;
  label: string;
  types: Record<string, string>;
  offerPpp?: boolean;
}

export function RouteFields<Values>({
  form,
  name,
  values: { type },
  label,
  types,
  offerPpp,
}: RouteFieldsProps<Values>): ReactNode {
  const field = (key: keyof RouteValues): object => form.getInputProps(`${name}.${key}`);
  const whole = { allowDecimal: false, hideControls: true };
  return (
    <>
      <NativeSelect
        label={label}
        data={Object.entries(types).map(([value, text]) => ({ value, label: text }))}
        {...field('type')}
      />
      {type !== '' && (
        <SimpleGrid cols={{ base: 1, xs: 3 }} verticalSpacing="sm">
          {(type === 'tcp' || type === 'device-server') && (
            <>
              <TextInput label="Host" {...field('host')} />
              <NumberInput label="Port" {...whole} {...field('port')} />
            </>
          )}
          {type === 'tcp' && <NumberInput label="FTP port" {...whole} {...field('ftpPort')} />}
          {type === 'serial' && (
            <>
              <TextInput label="Path" placeholder="/dev/ttyUSB0" {...field('path')} />
              <NumberInput label="Baud" {...whole} {...field('baudRate')} />
              <NativeSelect label="Flow control" data={['software', 'hardware', 'none']} {...field('flow')} />
            </>
          )}
          {type === 'modem' && (
            <>
              <TextInput label="Number" {...field('number')} />
              <TextInput label="Pool of lines" {...field('pool')} />
            </>
          )}
        </SimpleGrid>
      )}
      {offerPpp && type !== '' && type !== 'tcp' && (
        <Checkbox
          label="Use PPP, which also carries FTP"
          {...form.getInputProps(`${name}.ppp`, { type: 'checkbox' })}
        />
      )}
    </>
  );
}
