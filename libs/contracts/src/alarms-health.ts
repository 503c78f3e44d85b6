import { z } from 'zod';
import { type Severity, severity } from './alarms.js';
import { route } from './route.js';

export interface HealthCheck {
  readonly title: string;
  readonly severity: Severity;
  readonly threshold?: { readonly label: string; readonly usual: number };
  /** It happens rather than lasts, so acknowledging it closes it. */
  readonly momentary?: true;
}

const CHECKS = {
  'no-data': { title: 'No data', severity: 'warning', threshold: { label: 'Minutes of grace', usual: 30 } },
  'collection-failing': {
    title: 'Collection keeps failing',
    severity: 'warning',
    threshold: { label: 'Failures in a row', usual: 3 },
  },
  'low-battery': { title: 'Low battery', severity: 'warning', threshold: { label: 'Below (V)', usual: 5.6 } },
  'low-supply': { title: 'Low supply', severity: 'warning', threshold: { label: 'Below (V)', usual: 11 } },
  'unexpected-reset': { title: 'Unexpected reset', severity: 'warning', momentary: true },
  'clock-drift': {
    title: 'Clock drift',
    severity: 'warning',
    threshold: { label: 'Seconds off', usual: 120 },
  },
  'store-filling': {
    title: 'Store about to overwrite',
    severity: 'critical',
    threshold: { label: 'Uncollected (% of the store)', usual: 80 },
  },
  'job-changed': { title: 'Job changed outside Outstation', severity: 'warning', momentary: true },
  'channel-failing': { title: 'Notification channel failing', severity: 'warning' },
  'disk-full': {
    title: 'Server disk full or nearly so',
    severity: 'critical',
    threshold: { label: 'Used (%)', usual: 95 },
  },
} as const;

export type HealthKind = keyof typeof CHECKS;
export const HEALTH_CHECKS: Record<HealthKind, HealthCheck> = CHECKS;
export const HEALTH_KINDS = Object.keys(CHECKS) as HealthKind[];

/** How old a record may be and still raise an alarm. Null is any age. */
export const maxAgeHours = z.number().positive().max(1e6).nullable();
export const USUAL_MAX_AGE_HOURS = 72;

const checkSettings = z.object({ enabled: z.boolean(), severity, threshold: z.number().min(0).max(1e6) });
const loggerSettings = z.object({ enabled: z.boolean(), severity, maxAgeHours });

export const alarmSettings = z.object({
  health: z.record(z.enum(HEALTH_KINDS), checkSettings),
  logger: loggerSettings,
});
export type AlarmSettings = z.output<typeof alarmSettings>;

export const alarmSettingsChanges = z
  .object({
    health: z.partialRecord(z.enum(HEALTH_KINDS), checkSettings.partial()),
    logger: loggerSettings.partial(),
  })
  .partial();
export type AlarmSettingsChanges = z.output<typeof alarmSettingsChanges>;

export const getAlarmSettings = route({
  topic: 'alarm-setup',
  method: 'GET',
  path: '/alarm-settings',
  access: 'viewer',
  summary: "Read the settings of health alarms and loggers' own alarms",
  reply: alarmSettings,
});

export const updateAlarmSettings = route({
  topic: 'alarm-setup',
  method: 'PATCH',
  path: '/alarm-settings',
  access: 'operator',
  summary: "Change the settings of health alarms and loggers' own alarms",
  body: alarmSettingsChanges,
  reply: alarmSettings,
});
