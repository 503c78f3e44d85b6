import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { acceptInvitation, inspectInvitation } from '#contracts/access';
import { call, Form, Loaded, TextLink, useApi, useFragment } from '../../shell/index.js';
import { AccountCard } from './card.js';
import { NewPasswordInput } from './new-password.js';

function JoinForm({ token, email }: { token: string; email: string | null }): ReactNode {
  const form = useForm({ initialValues: { name: '', email: email ?? '', password: '' } });
  return (
    <Form
      form={form}
      submitLabel="Create account"
      onSubmit={(values) =>
        call(acceptInvitation, { body: { ...values, token } }).then(() => location.replace('/'))
      }
    >
      <TextInput label="Your name" autoComplete="name" {...form.getInputProps('name')} />
      <TextInput
        label="Email"
        type="email"
        autoComplete="username"
        readOnly={email !== null}
        {...form.getInputProps('email')}
      />
      <NewPasswordInput label="Password" {...form.getInputProps('password')} />
    </Form>
  );
}

export default function Join(): ReactNode {
  const token = useFragment();
  const invitation = useApi(inspectInvitation, { body: { token } });
  const { data } = invitation;
  const purpose = data && `You are joining ${data.organisationName} with the ${data.role} role.`;
  return (
    <AccountCard
      title="Create your account"
      description={
        invitation.isError ? <TextLink to="/">Sign in, if you have an account already</TextLink> : purpose
      }
    >
      <Loaded query={invitation}>{({ email }) => <JoinForm token={token} email={email} />}</Loaded>
    </AccountCard>
  );
}
