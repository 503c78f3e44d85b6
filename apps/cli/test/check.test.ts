import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { outstation } from '#testing/cli';

const folder = mkdtempSync(join(tmpdir(), 'outstation-check-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, content: string | Buffer): string {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

test('warnings alone exit 0', async () => {
  const path = file('wide.dxc', Buffer.from('\ufeffBEGIN\r\nRA1M 1R(4W)\r\nEND\r\n', 'utf16le'));
  const { status, stdout } = await outstation(['check', path, file('clean.dxc', '1V')]);
  expect(stdout).toMatch(/^\S+wide\.dxc:2:9: warning: option 4W .*\n$/);
  expect(status).toBe(0);
});

test('every file is checked against the target, whatever is wrong with those before it', async () => {
  const paths = [
    join(folder, 'absent.dxc'),
    file('huge.dxc', Buffer.alloc(4e6, 'x')),
    file('late.dxc', '6V\n  CALC=1'),
  ];
  const { status, stdout } = await outstation(['check', '--firmware', '7', '--model', 'dt80', ...paths]);
  expect(stdout.replaceAll(`${folder}/`, '').split('\n')).toEqual([
    'absent.dxc:1:1: error: there is no such file',
    'huge.dxc:1:1: error: a program is limited to 1048576 characters',
    expect.stringMatching(/^late\.dxc:1:1: error: there is no 6V on a DT80/),
    'late.dxc:2:3: error: CALC exists only in firmware 9',
    '',
  ]);
  expect(status).toBe(1);
});

test.each([[[]], [['--firmware', '8', 'x']], [['--model', 'DT500', 'x']]])(
  'wrong usage %j exits 2',
  async (args) => {
    expect(await outstation(['check', ...args])).toMatchObject({ status: 2, stdout: '' });
  },
);
