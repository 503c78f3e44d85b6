import { PasswordInput, type PasswordInputProps } from '@mantine/core';
import type { ReactNode } from 'react';

export function NewPasswordInput(props: PasswordInputProps): ReactNode {
  return (
    <PasswordInput
      label="New password"
      description="12 characters or more"
      autoComplete="new-password"
      {...props}
    />
  );
}
