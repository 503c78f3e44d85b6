import './console.css';
import { Group, Text } from '@mantine/core';
import { Fragment, type ReactNode, useLayoutEffect, useRef } from 'react';
import { cancelCommand, type Command } from '#contracts/commands';
import { ActionButton, Age, call, type DeviceProps, EmptyState, visibleText } from '../../shell/index.js';
import { CommandState } from './command-state.js';

export interface Output {
  text: string;
  /** The newest command when it came. */
  after?: string;
}

const NEAR_END_PX = 40;

function Exchange({ device, command }: DeviceProps & { command: Command }): ReactNode {
  const params = { deviceId: device.id, commandId: command.id };
  return (
    <div className="console-exchange">
      <Group justify="space-between" align="flex-start" gap="0 12px">
        <pre className="console-command">{visibleText(command.text)}</pre>
        <Group gap="xs">
          <CommandState state={command.state} />
          {command.state === 'queued' && (
            <ActionButton
              access={cancelCommand.access}
              size="compact-xs"
              run={() => call(cancelCommand, { params })}
            >
              Cancel
            </ActionButton>
          )}
          <Text size="xs" c="dimmed">
            {command.sender}, <Age at={command.createdAt} />
            {command.state === 'queued' && (
              <>
                , expires <Age at={command.expiresAt} />
              </>
            )}
          </Text>
        </Group>
      </Group>
      <pre>{visibleText(command.output).trimEnd()}</pre>
      {command.error && (
        <Text size="sm" c="red">
          {command.error}
        </Text>
      )}
    </div>
  );
}

export function Transcript({
  device,
  commands,
  outputs,
}: DeviceProps & { commands: Command[]; outputs: Output[] }): ReactNode {
  const log = useRef<HTMLDivElement>(null);
  const following = useRef(true);
  const newestId = commands[0]?.id;
  useLayoutEffect(() => {
    following.current = true;
  }, [newestId]);
  useLayoutEffect(() => {
    if (following.current) log.current?.scrollTo({ top: log.current.scrollHeight });
  });
  const outputAfter = (id?: string): ReactNode => {
    const text = outputs.flatMap((output) => (output.after === id ? output.text : [])).join('');
    return text && <pre className="console-exchange console-unasked">{visibleText(text).trimEnd()}</pre>;
  };
  return (
    <div
      ref={log}
      className="console-log"
      role="log"
      aria-label="Commands and output"
      tabIndex={0}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        following.current = scrollHeight - scrollTop - clientHeight < NEAR_END_PX;
      }}
    >
      {commands.length + outputs.length === 0 && (
        <EmptyState title="No commands yet">
          Try STATUS for a summary, or 1V to read a channel. A unit that is out of reach gets its commands at
          its next contact.
        </EmptyState>
      )}
      {outputAfter(undefined)}
      {commands.toReversed().map((command) => (
        <Fragment key={command.id}>
          <Exchange device={device} command={command} />
          {outputAfter(command.id)}
        </Fragment>
      ))}
    </div>
  );
}
