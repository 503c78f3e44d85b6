import { expect, test } from 'vitest';
import { FIRMWARE_7, refusal, statement, statements } from './parsed.js';

const SHOW = {
  number: (node) => String(node.value),
  cv: (node) => `${node.number}CV`,
  reference: (node) => `&${node.name}`,
  unary: (node) => `(${node.operator} ${show(node.operand)})`,
  binary: (node) => `(${show(node.left)} ${node.operator} ${show(node.right)})`,
  conditional: (node) => `(${show(node.test)} ? ${show(node.whenTrue)} : ${show(node.whenFalse)})`,
  call: (node) => `${node.name}[${show(node.argument)}]`,
  scale: (node) => `${node.scaling.kind}${node.scaling.number}[${show(node.argument)}]`,
};
const show = (node): string => SHOW[node.kind](node);

test.each([
  ['1+2*3', '(1 + (2 * 3))'],
  ['-2^2', '(-2 ^ 2)'],
  ['2^3^2', '((2 ^ 3) ^ 2)'],
  ['-2CV^2', '((- 2CV) ^ 2)'],
  ['2CV<1OR3CV>=2AND4CV', '(((2CV < 1) OR (3CV >= 2)) AND 4CV)'],
  ['NOT2CV=3', '(NOT (2CV = 3))'],
  ['2CV?1:3CV?4:5', '(2CV ? 1 : (3CV ? 4 : 5))'],
  ['0x3fff%2.5e-1', '(16383 % 0.25)'],
  ['cos(D2R(3cv))', 'COS[D2R[3CV]]'],
  ['SR2(&1V/1000)', 'reverse-span2[(&1V / 1000)]'],
  ['&"Wet bulb"-&Dry_1', '(&Wet bulb - &Dry_1)'],
  [' ( 2CV + 1 ) / 2', '((2CV + 1) / 2)'],
])('%s groups as %s', (text, tree) =>
  expect(show(statement(`1CV=${text}`).assignment.expression)).toBe(tree),
);

test('a constant is an integer unless it has a point or an exponent', () => {
  const integers = ['7', '-7', '0x1E', '7.', '7e0', 'PI'].map(
    (text) => statement(`CALC=${text}`).assignment.expression.integer,
  );
  expect(integers).toEqual([true, true, true, false, false, false]);
});

test.each(['1CV=2 /T', '1CV=2 3CV', '1CV=2 ?ALL', '1CV=2 ?3', '1CV=2 *', '1CV=2 A', '1CV=2 X'])(
  '%s is two statements',
  (text) => expect(statements(text)).toHaveLength(2),
);

test.each([
  ['1CV=3*(2TK+1)', /^8: 2TK cannot be read inside an expression/],
  ['1CV=SQR(2)', /SQR is not a function/],
  ['1CV=(1+2', /before the end/],
  ['1CV=1e99', /too large/],
  ['1CV=2,5', /^6: expected a space/],
  [`1CV=${'('.repeat(100)}1`, /at most 64 levels/],
  [`1CV=${'-'.repeat(900)}1`, /at most 64 levels/],
])('%s is refused', (text, cause) => expect(refusal(text)).toMatch(cause));

test.each(['1CV=1?2:3', '1CV=&1V', '1CV=S1(2)'])('%s needs firmware 9', (text) =>
  expect(refusal(text, FIRMWARE_7)).toMatch(/only in firmware 9/),
);
