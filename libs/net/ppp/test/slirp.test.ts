import { execFile, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { test } from 'vitest';
import { missing, needProgram } from '#testing/needs';

const script = fileURLToPath(new URL('slirp-transfer.js', import.meta.url));

test.concurrent.for([0, 0.02])(
  '1 MB passes each way through slirp with a share of %d of the frames harmed',
  { timeout: 240_000 },
  async (loss, context) => {
    for (const program of ['slirp-fullbolt', 'socat', 'ip']) needProgram(context, program);
    if (spawnSync('unshare', ['--net', 'true']).status !== 0) missing(context, 'a network namespace');
    const args = ['--net', process.execPath, script, String(2 ** 20), String(loss)];
    const result = JSON.parse((await promisify(execFile)('unshare', args, { timeout: 230_000 })).stdout);
    context.expect(result).toMatchObject({ up: { intact: true }, down: { intact: true } });
    context.expect(Math.min(result.harmed.incoming, result.harmed.outgoing) > 10).toBe(loss > 0);
    // 1 MB is 719 full packets. Their headers are compressed until the first is lost.
    context.expect(result.compressed > 700).toBe(loss === 0);
  },
);
