import { Button, Group, Stack, Textarea } from '@mantine/core';
import { type KeyboardEvent, type ReactNode, useRef, useState } from 'react';
import { type DeviceProps, messageOf, useSendCommand } from '../../shell/index.js';
import { Macros } from './macros.js';

const STEPS: Partial<Record<string, number>> = { ArrowUp: 1, ArrowDown: -1 };

/** `history` is newest first. */
export function CommandBox({ device, history }: DeviceProps & { history: string[] }): ReactNode {
  const sendCommand = useSendCommand(device.id);
  const input = useRef<HTMLTextAreaElement>(null);
  const [draft, setDraft] = useState('');
  const [recalled, setRecalled] = useState(-1);
  const [error, setError] = useState('');
  const text = history[recalled] ?? draft;

  const write = (next: string): void => {
    setDraft(next);
    setRecalled(-1);
    setError('');
    input.current?.focus();
  };
  // The box is free at once, as at a terminal. A command that did not go comes back to it.
  const send = (): void => {
    if (text.trim() === '') return;
    write('');
    const restore = (): void => setDraft((typed) => (typed ? `${text}\n${typed}` : text));
    sendCommand(text).then(
      (command) => command ?? restore(),
      (failure: unknown) => {
        restore();
        setError(messageOf(failure));
      },
    );
  };
  const onKeyDown = (event: KeyboardEvent<HTMLTextAreaElement>): void => {
    if (event.shiftKey || event.nativeEvent.isComposing) return;
    const step = STEPS[event.key];
    const caret = event.currentTarget.selectionStart;
    const atEdge = !(step === 1 ? text.slice(0, caret) : text.slice(caret)).includes('\n');
    if (event.key === 'Enter') send();
    else if (step && atEdge) setRecalled(Math.max(-1, Math.min(history.length - 1, recalled + step)));
    else return;
    event.preventDefault();
  };

  return (
    <Stack gap="xs">
      <Group gap="xs" align="flex-start" wrap="nowrap">
        <Textarea
          ref={input}
          className="console-input"
          flex={1}
          aria-label="Command"
          placeholder="A command, or a whole job"
          description="Enter sends. Shift+Enter starts a new line. The up arrow recalls earlier commands."
          rows={Math.min(14, Math.max(2, text.split('\n').length))}
          spellCheck={false}
          autoCapitalize="off"
          autoCorrect="off"
          value={text}
          error={error}
          onChange={(event) => write(event.currentTarget.value)}
          onKeyDown={onKeyDown}
        />
        <Button flex="none" onClick={send}>
          Send
        </Button>
      </Group>
      <Macros typed={text} onPick={write} />
    </Stack>
  );
}
