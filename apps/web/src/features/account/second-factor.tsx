import { Box, PasswordInput, Text } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useQuery } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { encode } from 'uqr';
import { addSecondFactor, dropSecondFactor, offerSecondFactor } from '#contracts/access-account';
import { call, Copyable, DialogButton, Form, Loaded, Panel, useIdentity } from '../../shell/index.js';
import { CodeInput } from './code-input.js';

interface Proof {
  currentPassword: string;
  code: string;
}

interface ProofFormProps {
  submitLabel: string;
  onSubmit: (proof: Proof) => Promise<unknown>;
  close?: () => void;
  children?: ReactNode;
}

function ProofForm({ submitLabel, onSubmit, close, children }: ProofFormProps): ReactNode {
  const form = useForm({ initialValues: { currentPassword: '', code: '' } });
  return (
    <Form
      form={form}
      submitLabel={submitLabel}
      onCancel={close}
      onSubmit={(proof) => onSubmit(proof).then(close)}
    >
      {children}
      <CodeInput {...form.getInputProps('code')} />
      <PasswordInput
        label="Current password"
        autoComplete="current-password"
        {...form.getInputProps('currentPassword')}
      />
    </Form>
  );
}

function QrCode({ text }: { text: string }): ReactNode {
  const { data, size } = encode(text, { border: 3 });
  const squares = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <Box
      component="svg"
      role="img"
      aria-label="QR code of the secret"
      viewBox={`0 0 ${size} ${size}`}
      w={200}
      bg="#fff"
      mx="auto"
    >
      <path d={squares.join('')} fill="#000" shapeRendering="crispEdges" />
    </Box>
  );
}

export function Enrolment({ close }: { close?: () => void }): ReactNode {
  const offer = useQuery({
    queryKey: ['second-factor'],
    queryFn: () => call(offerSecondFactor),
    staleTime: 'static',
    gcTime: 0,
  });
  return (
    <Loaded query={offer}>
      {({ secret, uri }) => (
        <ProofForm
          submitLabel="Turn on"
          close={close}
          onSubmit={(proof) => call(addSecondFactor, { body: { ...proof, secret } })}
        >
          <Text size="sm">Scan this with an authenticator app, or type the secret into it.</Text>
          <QrCode text={uri} />
          <Copyable label="Secret" text={secret} />
        </ProofForm>
      )}
    </Loaded>
  );
}

export function SecondFactor(): ReactNode {
  const isOn = useIdentity().user?.hasSecondFactor === true;
  const action = isOn ? 'Turn off' : 'Turn on';
  return (
    <Panel
      title="Second factor"
      actions={
        <DialogButton variant="default" label={action} title={`${action} the second factor`}>
          {(close) =>
            isOn ? (
              <ProofForm
                submitLabel={action}
                close={close}
                onSubmit={(body) => call(dropSecondFactor, { body })}
              />
            ) : (
              <Enrolment close={close} />
            )
          }
        </DialogButton>
      }
    >
      <Text size="sm">
        {isOn
          ? 'On. Signing in needs a code from your app. If you lose the app, an admin can remove it.'
          : 'Off. Turn it on, and a stolen password is not enough to reach your loggers.'}
      </Text>
    </Panel>
  );
}
