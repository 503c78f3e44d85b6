import { expect, test } from 'vitest';
import { FIRMWARE_7, refusal, statement } from './parsed.js';

test('every part of an alarm', () => {
  const alarm = statement(
    `ALARMR7(2-V(S1)<>-4,3CV/2M)5DSO,9CV"Out"[mailto:a@example.org,b@example.org?subject=Tom's%20%26%20co][sms:+15550100]{1CV=2;RB1S XC}`,
  );
  expect(alarm).toMatchObject({
    form: 'IF',
    number: 7,
    test: {
      operator: '<>',
      relation: '<>-4,3CV',
      holdMilliseconds: 120_000,
      setpoints: [{ value: -4 }, { kind: 'cv', number: 3 }],
    },
    digitalActions: [
      { type: 'DSO', number: 5 },
      { type: 'CV', number: 9 },
    ],
    messages: [
      { recipients: ['a@example.org', 'b@example.org'], subject: "Tom's & co" },
      { scheme: 'sms', number: '+15550100' },
    ],
    actions: [{ kind: 'channel' }, { kind: 'schedule' }, { name: 'X', schedule: 'C' }],
  });
});

test('text is split at its substitutions, and an escaped mark is plain', () => {
  expect(statement(String.raw`DO"!!\033 ?n=?vkPa@?12E3?2$??^M"`).text).toEqual([
    { kind: 'text', text: '!! ' },
    { kind: 'name' },
    { kind: 'text', text: '=' },
    { kind: 'value' },
    { kind: 'text', text: 'kPa' },
    { kind: 'time' },
    { kind: 'cv', number: 12, format: { style: 'exponential', digits: 3 } },
    { kind: 'string', number: 2 },
    { kind: 'text', text: '?\r' },
  ]);
});

test.each([
  ['IF(1V>=2)', /already means/],
  ['IF(1CV=2)', /== compares/],
  ['IF(1V><2)', /second setpoint/],
  ['IF(1..2V>2)', /one channel/],
  ['ALARM256(1V>2)', /0 to 255/],
  ['DO"?Z"', /^4: \?Z is not a substitution/],
  ['DO{XA', /^3: .*closed on the same line/],
  ['DO{IF(1V>1)}', /cannot hold an alarm/],
  ['DO[mailto:nobody]', /each recipient/],
  ['DO[mailto:a@example.org?subject=x%0D%0ABcc:]', /control characters/],
])('%s is refused', (text, cause) => expect(refusal(text)).toMatch(cause));

test.each(['IF(1CV==2)', 'IF(1CV!=2)', 'DO[sms:+15550100]'])('%s needs firmware 9', (text) =>
  expect(refusal(text, FIRMWARE_7)).toMatch(/only in firmware 9/),
);
