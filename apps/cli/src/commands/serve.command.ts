import { type Command, InvalidArgumentError } from 'commander';
import { ROLES, type ServerRole } from '#platform';
import { parsePort } from '../port-option.js';
import { dataOption } from '../server/options.js';
import { serve } from '../server/serve.js';

interface ServeOptions {
  readonly data: string;
  readonly host: string;
  readonly port: number;
  readonly demo: boolean;
  readonly role: readonly ServerRole[];
}

function parseRoles(text: string): readonly ServerRole[] {
  const named = new Set(text.split(',').map((name) => name.trim()));
  const roles = ROLES.filter((role) => named.has(role));
  if (roles.length < named.size) throw new InvalidArgumentError(`The roles are ${ROLES.join(', ')}.`);
  return roles;
}

export function register(program: Command): void {
  program
    .command('serve')
    .description('run the server')
    .addOption(dataOption())
    .option('--host <H>', 'address to listen on', '127.0.0.1')
    .option('--port <N>', 'port of the dashboard, the API and the health checks', parsePort, 8080)
    .option('--demo', 'add the demo fleet, unless it was added before', false)
    .option('--role <ROLES>', 'any of api, worker and gateway, with commas between', parseRoles, ROLES)
    .action(async ({ data, host, port, demo, role }: ServeOptions) => {
      await serve({ dataFolder: data, host, port, demo, roles: role });
      // Whatever outlasted the grace period must not keep the process alive.
      process.exit(0);
    });
}
