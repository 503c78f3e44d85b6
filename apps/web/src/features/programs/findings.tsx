import { Stack, Text } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { type ReactNode, useMemo } from 'react';
import type { JobDraft } from '#contracts/programs';
import {
  estimateJob,
  fillTemplate,
  type JobEstimate,
  soleJob,
  type StoreEstimate,
  targetFor,
  TemplateError,
} from '#dt80/engine';
import { parseProgram } from '#dt80/language';
import { Facts, Panel, StateBadge } from '../../shell/index.js';

const SHOWN_WARNINGS = 5;

const rough = (value: number): string => value.toLocaleString('en', { maximumSignificantDigits: 3 });
const lasting = (days: number): string => (days < 2 ? `${rough(days * 24)} hours` : `${rough(days)} days`);

function describe({ capacity, days, overwrite, conditional }: StoreEstimate): string {
  const span = days === null ? '' : `, ${conditional ? 'at least ' : ''}${lasting(days)}`;
  return `${capacity.toLocaleString('en')} records${span}, then ${overwrite ? 'overwrites' : 'stops'}`;
}

function examine(draft: JobDraft): { error?: string; warnings?: string[]; estimate?: JobEstimate } {
  const target = targetFor(draft);
  try {
    const text = fillTemplate(draft.text, draft.parameters);
    const estimate = estimateJob(soleJob(text, target).text, target);
    const warnings = parseProgram(text, target).diagnostics.map(
      ({ line, message }) => `Line ${line}: ${message}`,
    );
    return estimate
      ? { estimate, warnings }
      : { error: 'A logger would refuse this job. Rehearse it to see why' };
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    return { error: error.message };
  }
}

/** What is wrong with the draft, or else what it will cost in storage and power. */
export function Findings({ draft }: { draft: JobDraft }): ReactNode {
  const [settled] = useDebouncedValue(draft, 300);
  const { error, warnings = [], estimate } = useMemo(() => examine(settled), [settled]);
  return (
    <Panel title="Checks and estimates">
      <Stack gap="xs">
        <Text size="sm" role="status" c={error ? 'red' : undefined}>
          {error ?? <StateBadge tone="ok">No errors</StateBadge>}
        </Text>
        {warnings.slice(0, SHOWN_WARNINGS).map((warning, index) => (
          <Text key={index} size="sm" c="orange">
            {warning}
          </Text>
        ))}
        {estimate && (
          <>
            <Facts
              facts={{
                ...Object.fromEntries(
                  estimate.stores.map((store) => [`Store ${store.schedule}`, describe(store)]),
                ),
                'Power at 12 V': `${rough(estimate.milliwatts[12])} mW`,
                'Power at 24 V': `${rough(estimate.milliwatts[24])} mW`,
                'Internal battery': estimate.batteryDays === null ? null : lasting(estimate.batteryDays),
              }}
            />
            <Text size="xs" c="dimmed">
              Power is for timed scans on a logger that sleeps between them. Ethernet, sensor supplies and
              slow serial sensors add to it.
            </Text>
          </>
        )}
      </Stack>
    </Panel>
  );
}
