import { TextInput, type TextInputProps } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import { ApiError } from '../../shell/index.js';

export function CodeInput(props: TextInputProps): ReactNode {
  return (
    <TextInput
      label="Code from your authenticator app"
      inputMode="numeric"
      autoComplete="one-time-code"
      {...props}
    />
  );
}

/** Only the server knows whether an account needs a code. Give `askForCode` the failure of a request without one. */
export function useCodeRequest(): { needsCode: boolean; askForCode: (error: unknown) => void } {
  const [needsCode, setNeedsCode] = useState(false);
  const askForCode = (error: unknown): void => {
    if (needsCode || !(error instanceof ApiError && error.code === 'needs-code')) throw error;
    setNeedsCode(true);
  };
  return { needsCode, askForCode };
}
