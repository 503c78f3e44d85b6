import { Checkbox, SimpleGrid } from '@mantine/core';
import { type ReactNode, useState } from 'react';
import type { TwinParts } from '#contracts/twins-parts';
import {
  DataTable,
  type DeviceProps,
  EmptyState,
  PlainText,
  StateBadge,
  visibleText,
} from '../../shell/index.js';
import { Fill } from './fill.js';
import { PartPanel, type ShownTwin, TwinFrame } from './twin-frame.js';

const DRIVE_NAMES = { A: 'USB memory (A:)', B: 'Internal (B:)' };

const megabytes = (kilobytes: number): string => `${(kilobytes / 1024).toFixed(1)} MB`;

function Drive({ drive, usedKb, freeKb }: TwinParts['status']['drives'][number]): ReactNode {
  return (
    <Fill label={DRIVE_NAMES[drive]} used={usedKb} capacity={usedKb + freeKb} limited>
      {DRIVE_NAMES[drive]}: {megabytes(usedKb)} used, {megabytes(freeKb)} free
    </Fill>
  );
}

function Report({ title, lines, at }: { title: string; lines?: string[]; at?: string }): ReactNode {
  return (
    <PartPanel title={title} part={lines && at ? { value: lines, at } : undefined}>
      {(value) => <PlainText label={title} text={value.join('\n') || 'Empty'} maxHeight={240} />}
    </PartPanel>
  );
}

function Profile({ profile }: Pick<ShownTwin, 'profile'>): ReactNode {
  const [showsAll, setShowsAll] = useState(false);
  const toggle = (
    <Checkbox label="Show unchanged keys" checked={showsAll} onChange={() => setShowsAll(!showsAll)} />
  );
  return (
    <PartPanel title="Profile" part={profile} actions={toggle} flush>
      {(entries) => (
        <DataTable
          label="Profile"
          rows={entries.filter(({ changed }) => showsAll || changed)}
          empty={
            <EmptyState title="Every key has its factory value">
              Change one with PROFILE in the console.
            </EmptyState>
          }
          columns={[
            { header: 'Section', cell: ({ section }) => section },
            { header: 'Key', cell: ({ key }) => key },
            { header: 'Value', cell: ({ value }) => visibleText(value) },
            {
              header: 'Factory value',
              cell: ({ changed }) => (changed ? <StateBadge tone="waiting">Changed</StateBadge> : 'Yes'),
            },
          ]}
        />
      )}
    </PartPanel>
  );
}

export default function DiagnosticsTab({ device }: DeviceProps): ReactNode {
  return (
    <TwinFrame device={device}>
      {({ status, power, eventLog, errorLog, profile }) => (
        <>
          <PartPanel title="Storage" part={status}>
            {({ drives }) => (
              <SimpleGrid cols={{ base: 1, sm: 2 }}>
                {drives.map((drive) => (
                  <Drive key={drive.drive} {...drive} />
                ))}
              </SimpleGrid>
            )}
          </PartPanel>
          <SimpleGrid cols={{ base: 1, md: 2 }}>
            <Report title="Self-test" lines={power?.value.lines} at={power?.at} />
            <Report title="Status" lines={status?.value.lines} at={status?.at} />
            <Report title="Event log" lines={eventLog?.value} at={eventLog?.at} />
            <Report title="Error log" lines={errorLog?.value} at={errorLog?.at} />
          </SimpleGrid>
          <Profile profile={profile} />
        </>
      )}
    </TwinFrame>
  );
}
