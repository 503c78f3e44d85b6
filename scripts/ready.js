import { spawnSync } from 'node:child_process';
process.exit(spawnSync(process.execPath, ['scripts/tsc.js', '-b'], { stdio: 'inherit' }).status ?? 1);
