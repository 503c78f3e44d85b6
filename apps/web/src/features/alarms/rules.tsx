import type { ReactNode } from 'react';
import {
  type AlarmRule,
  createRule,
  describeCondition,
  describeSeconds,
  listRules,
  removeRule,
} from '#contracts/alarms-rules';
import { call, DialogButton, EmptyState, PagedTable, Panel, useApi, usePaging } from '../../shell/index.js';
import { NamedCell, RowActions } from './fields.js';
import { RuleForm } from './rule-form.js';

function termsOf(rule: AlarmRule): string {
  const terms = [
    !rule.enabled && 'Not in use',
    rule.name && `${rule.channelName} ${describeCondition(rule.condition, rule.units)}`,
    rule.severity,
    rule.deadband > 0 && `deadband ${rule.deadband}`,
    rule.onDelaySeconds > 0 && `on after ${describeSeconds(rule.onDelaySeconds)}`,
    rule.offDelaySeconds > 0 && `off after ${describeSeconds(rule.offDelaySeconds)}`,
    rule.maxAgeHours === null
      ? 'records of any age'
      : `records up to ${describeSeconds(Math.ceil(rule.maxAgeHours * 3600))} old`,
  ];
  return terms.filter(Boolean).join(' · ');
}

export function Rules({ deviceId }: { deviceId?: string }): ReactNode {
  const paging = usePaging();
  return (
    <Panel
      title="Rules"
      flush
      actions={
        <DialogButton access={createRule.access} label="Add a rule" title="Add a rule" dialogSize="lg">
          {(close) => <RuleForm deviceId={deviceId} close={close} />}
        </DialogButton>
      }
    >
      <PagedTable
        label="Rules"
        query={useApi(
          listRules,
          { query: { deviceId, ...paging.query } },
          { keepPrevious: true, alsoOn: ['channels'] },
        )}
        paging={paging}
        empty={
          <EmptyState title="No rules">
            Add one to be told when a channel passes a limit, changes fast, sticks or fails.
          </EmptyState>
        }
        columns={[
          {
            header: 'Rule',
            cell: (rule) => <NamedCell name={rule.title} note={termsOf(rule)} warnings={rule.warnings} />,
          },
          { header: 'For', cell: ({ deviceName, tag }) => deviceName ?? `Tag ${tag ?? ''}` },
          {
            header: '',
            cell: (rule) => (
              <RowActions
                name={rule.title}
                consequence="Its open alarms are closed."
                remove={() => call(removeRule, { params: { alarmRuleId: rule.id } })}
              >
                {(close) => <RuleForm rule={rule} close={close} />}
              </RowActions>
            ),
          },
        ]}
      />
    </Panel>
  );
}
