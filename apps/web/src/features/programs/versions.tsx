import { Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { getJob, listJobVersions } from '#contracts/programs';
import { DialogButton, Loaded, PagedTable, Panel, Time, useApi, usePaging } from '../../shell/index.js';
import { Difference } from './difference.js';
import type { Job } from './job-editor.js';
import { RollOutButton } from './rollout-form.js';

const inFull = ({ text, parameters, model, firmware }: Job): string =>
  [
    `' For a ${model}, firmware ${firmware}`,
    ...parameters.map((one) => `' ${one.name} (${one.type}) = ${one.default}`),
    text,
  ].join('\n');

function Changes({ libraryJobId, version }: { libraryJobId: string; version: number }): ReactNode {
  const params = { libraryJobId };
  const later = useApi(getJob, { params, query: { version } });
  const earlier = useApi(getJob, { params, query: { version: Math.max(1, version - 1) } });
  return (
    <Loaded query={earlier}>
      {(before) => (
        <Loaded query={later}>
          {(after) => (
            <Difference label="Changes" before={version > 1 ? inFull(before) : ''} after={inFull(after)} />
          )}
        </Loaded>
      )}
    </Loaded>
  );
}

export function Versions({ libraryJobId }: { libraryJobId: string }): ReactNode {
  const paging = usePaging();
  return (
    <Panel title="Versions" flush>
      <PagedTable
        label="Versions"
        query={useApi(
          listJobVersions,
          { params: { libraryJobId }, query: paging.query },
          { keepPrevious: true },
        )}
        paging={paging}
        rowKey={({ version }) => version}
        empty={null}
        columns={[
          { header: 'Version', cell: ({ version }) => version },
          { header: 'What changed', cell: ({ note }) => note },
          { header: 'By', visibleFrom: 'sm', cell: ({ author }) => author },
          { header: 'Saved', visibleFrom: 'sm', cell: ({ createdAt }) => <Time at={createdAt} /> },
          {
            header: '',
            cell: ({ version }) => (
              <Group gap="xs" justify="flex-end">
                <DialogButton
                  label="Changes"
                  title={`Changes in version ${version}`}
                  dialogSize="xl"
                  variant="default"
                  size="compact-sm"
                >
                  {() => <Changes libraryJobId={libraryJobId} version={version} />}
                </DialogButton>
                <RollOutButton
                  libraryJobId={libraryJobId}
                  version={version}
                  variant="default"
                  size="compact-sm"
                />
              </Group>
            ),
          },
        ]}
      />
    </Panel>
  );
}
