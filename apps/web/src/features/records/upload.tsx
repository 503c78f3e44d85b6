import { Box, Button, FileButton, Group, Progress, Stack, Text } from '@mantine/core';
import { Upload as UploadIcon } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { type ReceivedFile, uploadFile } from '#contracts/records';
import { type DeviceProps, ErrorState, messageOf, upload, visibleText } from '../../shell/index.js';
import { chosenOrder, DateOrderSelect, Outcome } from './outcome.js';

interface Attempt {
  name: string;
  /** The cause, where nothing was stored. */
  result: ReceivedFile | string;
}

/** One file after another, so that their order tells which pass of a repeated hour a record belongs to. */
export function Upload({ device }: DeviceProps): ReactNode {
  const [order, setOrder] = useState('');
  const [sending, setSending] = useState<{ name: string; part: number }>();
  const [attempts, setAttempts] = useState<Attempt[]>([]);
  const reset = useRef<() => void>(null);

  const send = async (files: File[]): Promise<void> => {
    if (sending) return;
    setAttempts([]);
    reset.current?.();
    for (const file of files.sort((one, other) =>
      one.name.localeCompare(other.name, 'en', { numeric: true }),
    )) {
      const { name } = file;
      const input = { params: { deviceId: device.id }, query: { name, dateOrder: chosenOrder(order) } };
      setSending({ name, part: 0 });
      const result = await upload(uploadFile, input, file, (part) => setSending({ name, part })).catch(
        messageOf,
      );
      setAttempts((earlier) => [...earlier, { name, result }]);
    }
    setSending(undefined);
  };

  return (
    <Stack
      gap="sm"
      px={12}
      pb="sm"
      onDragOver={(event) => event.preventDefault()}
      onDrop={(event) => {
        event.preventDefault();
        void send([...event.dataTransfer.files]);
      }}
    >
      <Group align="flex-end" gap="sm">
        <FileButton
          multiple
          resetRef={reset}
          inputProps={{ 'aria-label': 'Logger files' }}
          onChange={(files) => void send(files)}
        >
          {(props) => (
            <Button leftSection={<UploadIcon size={15} />} loading={Boolean(sending)} {...props}>
              Upload files
            </Button>
          )}
        </FileButton>
        <DateOrderSelect value={order} onChange={(event) => setOrder(event.currentTarget.value)} />
      </Group>
      <Stack gap="sm" role="status">
        {attempts.map(({ name, result }, index) => (
          <Box key={index}>
            <Text size="sm" fw={600} style={{ overflowWrap: 'anywhere' }}>
              {visibleText(name)}
            </Text>
            {typeof result === 'string' ? <ErrorState error={result} /> : <Outcome file={result} />}
          </Box>
        ))}
        {sending && (
          <Box>
            <Text size="sm" truncate>
              {sending.part < 1 ? 'Sending' : 'Storing'} {visibleText(sending.name)}
            </Text>
            <Progress aria-label="Part sent" value={100 * sending.part} animated={sending.part === 1} />
          </Box>
        )}
      </Stack>
    </Stack>
  );
}
