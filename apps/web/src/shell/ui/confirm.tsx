import { Button, Group, Modal, Text } from '@mantine/core';
import { type ReactNode, useEffect, useState } from 'react';

export interface Question {
  title: string;
  /** What will happen, and whether it can be undone. */
  message: ReactNode;
  confirmLabel: string;
  danger?: boolean;
}

type Asked = Question & { answer: (confirmed: boolean) => void };
let show: ((asked: Asked) => void) | undefined;

export function confirm(question: Question): Promise<boolean> {
  return new Promise((answer) => show?.({ ...question, answer }));
}

export function ConfirmDialog(): ReactNode {
  const [asked, setAsked] = useState<Asked>();
  const [opened, setOpened] = useState(false);
  useEffect(() => {
    show = (next) => {
      setAsked(next);
      setOpened(true);
    };
  }, []);
  const close = (confirmed: boolean): void => {
    asked?.answer(confirmed);
    setOpened(false);
  };
  return (
    <Modal opened={opened} onClose={() => close(false)} title={asked?.title} zIndex={350}>
      <Text component="div" style={{ overflowWrap: 'anywhere' }}>
        {asked?.message}
      </Text>
      <Group justify="flex-end" mt="lg" gap="xs">
        <Button variant="default" data-autofocus onClick={() => close(false)}>
          Cancel
        </Button>
        <Button color={asked?.danger ? 'red' : undefined} onClick={() => close(true)}>
          {asked?.confirmLabel}
        </Button>
      </Group>
    </Modal>
  );
}
