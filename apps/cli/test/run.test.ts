import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { outstation } from '#testing/cli';

const folder = mkdtempSync(join(tmpdir(), 'outstation-run-'));
afterAll(() => rmSync(folder, { recursive: true }));

function run(program: string | Buffer, ...options: string[]) {
  const file = join(folder, 'job.dxc');
  writeFileSync(file, program);
  return outstation(['run', file, '--start', '2026-01-01T00:00:00', '--for', '90s', ...options]);
}

test('prints what the logger returns, with no echo or prompts, whatever the encoding of the file', async () => {
  const program = Buffer.from('\ufeffBEGIN"OVEN"\r\nRA45S T 1TK("Oven~°C")\r\nEND\r\n', 'utf16le');
  expect(await run(program, '--signal', '1V=4.096', '--signal', 'REFT=0')).toEqual({
    status: 0,
    stdout: 'Time 00:00:45.000\r\nOven 100.0 °C\r\nTime 00:01:30.000\r\nOven 100.0 °C\r\n',
    stderr: '',
  });
});

test("an error gives the logger's message, one finding and status 1", async () => {
  const { status, stdout, stderr } = await run('BEGIN\nRA1S 9V\nEND\n', '--model', 'DT80');
  expect(status).toBe(1);
  expect(stdout).toMatch(/^dataTaker 80 E\d+ - [^\r]*\r\n$/);
  expect(stderr).toMatch(/^\S*job\.dxc:2:6: error: [^\n]*\n$/);
});

test.each([
  ['--signal', '1V=high'],
  ['--for', '90'],
  ['--start', 'yesterday'],
])('%s %s is wrong usage', async (option, value) => {
  expect(await run('1V', option, value)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(value),
  });
});

test('a signal can stand in for an SDI-12 sensor', async () => {
  const { stdout } = await run('5SDI12(AD3,R101) 5SDI12(AD3,R102)', '--signal', '5SDI12(AD3,R102)=17.6');
  expect(stdout).toBe('5SDI12 0.0\r\n5SDI12 17.6\r\n');
});
