// Lints the given paths, or everything.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

const env = { ...process.env, NX_NO_CLOUD: 'true', NX_DAEMON: 'false' };

function binary(packageName) {
  const { bin } = JSON.parse(readFileSync(`node_modules/${packageName}/package.json`, 'utf8'));
  return `node_modules/${packageName}/${bin[packageName]}`;
}

function run(args, stdout) {
  const { status } = spawnSync(process.execPath, args, { env, stdio: ['ignore', stdout, 'inherit'] });
  if (status !== 0) process.exit(status ?? 1);
}

// Without a cached project graph the module-boundary rule is skipped, and ESLint still exits 0.
run([binary('nx'), 'show', 'projects'], 'ignore');
const paths = process.argv.length > 2 ? process.argv.slice(2) : ['.'];
run(['--max-old-space-size=6144', binary('eslint'), '--max-warnings=0', ...paths], 'inherit');
