// npm run bench [-- NAME [ARGUMENTS]]   Runs one benchmark, or each in turn at its full size.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const SUFFIX = '.bench.js';
const folder = new URL('.', import.meta.url);
const names = readdirSync(folder)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const [wanted, ...args] = process.argv.slice(2);
if (wanted && !names.includes(wanted)) {
  console.error(`There is no benchmark "${wanted}". Choose from ${names.join(', ')}.`);
  process.exit(2);
}

for (const name of wanted ? [wanted] : names) {
  console.log(`\n${name}`);
  const file = fileURLToPath(new URL(name + SUFFIX, folder));
  if (spawnSync(process.execPath, ['--expose-gc', file, ...args], { stdio: 'inherit' }).status !== 0)
    process.exitCode = 1;
}
