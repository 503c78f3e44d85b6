import type { Row } from './rows.js';

/** What can follow a schedule's letter, name and brackets. */
export const TRIGGERS = {
  nT: { summary: 'Every n milliseconds, from 5' },
  nS: { summary: 'Every n seconds' },
  nM: { summary: 'Every n minutes' },
  nH: { summary: 'Every n hours' },
  nD: { summary: 'Every n days' },
  none: { summary: 'Continuously' },
  X: { summary: 'Only when polled' },
  'm..nE': { summary: 'When a digital input changes; +E when it rises, -E when it falls' },
  'nC(c)': { summary: 'When a counter reaches c' },
  'nHSC(c)': { summary: 'When a high-speed counter reaches c' },
  'm..nCV': { summary: 'When a CV leaves or reaches zero; +CV only leaving, -CV only reaching' },
  'nSERIAL"text"': { summary: 'When a serial port has received the text' },
  '[s:m:h:day:month:weekday]': { summary: 'At calendar times, as in cron', firmware: 9 },
  ':m..nW': { summary: 'After a trigger: only while an input is high, or with ~W low' },
  ':m..nCV': { summary: 'After a trigger: only while a CV is not zero, or with ~CV zero' },
} as const satisfies Record<string, Row>;

export type TriggerName = keyof typeof TRIGGERS;

export const SCHEDULE_HEADER: Row = {
  summary: 'Begins schedule A to K or X, sets the statistical sampling rate (RS), or alone changes a trigger',
};

export const ALARM_FORMS = {
  ALARM: { summary: 'Acts once each time its test becomes true' },
  IF: { summary: 'Acts at every scan while its test is true' },
  ALARMR: { summary: 'The same as IF' },
  DO: { summary: 'Acts at every scan' },
} as const satisfies Record<string, Row>;

export const ALARM_PARTS = {
  '<': { summary: 'Below the setpoint' },
  '>': { summary: 'At or above the setpoint' },
  '><': { summary: 'From the first setpoint up to the second' },
  '<>': { summary: 'Outside those two setpoints' },
  '==': { summary: 'Equal to the setpoint', firmware: 9 },
  '!=': { summary: 'Not equal to the setpoint', firmware: 9 },
  '/nS': { summary: 'After a test: true for n seconds first; also /nM, /nH and /nD' },
  '[mailto:]': { summary: 'Sends mail, through the notifications', firmware: 9 },
  '[sms:]': { summary: 'Sends a text message, through the notifications', firmware: 9 },
} as const satisfies Record<string, Row>;
