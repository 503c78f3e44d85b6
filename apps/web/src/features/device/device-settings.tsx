import { Box } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { listAuditEntries } from '#contracts/access';
import { removeDevice, updateDevice } from '#contracts/devices';
import { ActionButton, Allowed, call, type DeviceProps, Form, Panel, useGo } from '../../shell/index.js';
import AuditTrail from '../settings/audit-trail.js';
import { changesOf, DeviceFields, type DeviceValues, valuesOf } from './device-fields.js';

export default function DeviceSettings({ device }: DeviceProps): ReactNode {
  const form = useForm({ initialValues: valuesOf(device) });
  const go = useGo();
  const params = { deviceId: device.id };
  // Only what was edited is sent: meanwhile the unit may have reported its model, or a colleague added a tag.
  const save = async (values: DeviceValues): Promise<void> => {
    const edited = Object.entries(changesOf(values)).filter(([field]) => form.isDirty(field));
    const saved = valuesOf(await call(updateDevice, { params, body: Object.fromEntries(edited) }));
    form.setValues(saved);
    form.resetDirty(saved);
  };
  return (
    <>
      <Panel title="Settings">
        <Box maw={720}>
          <Form form={form} access={updateDevice.access} submitLabel="Save" done="Saved" onSubmit={save}>
            <DeviceFields form={form} />
          </Form>
        </Box>
      </Panel>
      <Allowed access={listAuditEntries.access}>
        <AuditTrail title="History" about={params} />
      </Allowed>
      <Allowed access={removeDevice.access}>
        <Panel
          title="Remove this device"
          description="Its records, files and commands go with it. Export what you want to keep first."
        >
          <ActionButton
            c="red"
            run={() => call(removeDevice, { params }).then(() => go('/'))}
            done={`Removed ${device.name}`}
            confirm={{
              title: `Remove ${device.name}?`,
              message: 'All its records are erased from this server. This cannot be undone.',
              confirmLabel: 'Remove device and data',
              danger: true,
            }}
          >
            Remove
          </ActionButton>
        </Panel>
      </Allowed>
    </>
  );
}
