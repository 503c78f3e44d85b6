import { Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { requestPasswordReset, resetPassword } from '#contracts/access';
import { call, Form, TextLink, useFragment } from '../../shell/index.js';
import { AccountCard } from './card.js';
import { CodeInput, useCodeRequest } from './code-input.js';
import { NewPasswordInput } from './new-password.js';

function AskForLink(): ReactNode {
  const form = useForm({ initialValues: { email: '' } });
  const [asked, setAsked] = useState(false);
  if (asked) {
    return (
      <Text role="status">
        If that address has an account and this server can send mail, a link is on its way. Otherwise an admin
        can make you one under Settings, Members.
      </Text>
    );
  }
  return (
    <Form
      form={form}
      submitLabel="Send me a link"
      onSubmit={(body) => call(requestPasswordReset, { body }).then(() => setAsked(true))}
    >
      <TextInput label="Email" type="email" autoComplete="username" {...form.getInputProps('email')} />
    </Form>
  );
}

function ChoosePassword({ token }: { token: string }): ReactNode {
  const form = useForm({ initialValues: { newPassword: '', code: '' } });
  const { needsCode, askForCode } = useCodeRequest();
  return (
    <Form
      form={form}
      submitLabel="Set password"
      onSubmit={(values) =>
        call(resetPassword, { body: { ...values, token } }).then(() => location.replace('/'), askForCode)
      }
    >
      <NewPasswordInput {...form.getInputProps('newPassword')} />
      {needsCode && <CodeInput autoFocus {...form.getInputProps('code')} />}
    </Form>
  );
}

export default function ResetPassword(): ReactNode {
  const token = useFragment();
  return (
    <AccountCard title="Reset your password" description={<TextLink to="/">Back to signing in</TextLink>}>
      {token ? <ChoosePassword token={token} /> : <AskForLink />}
    </AccountCard>
  );
}
