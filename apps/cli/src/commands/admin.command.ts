import type { Command } from 'commander';
import { addResetPassword } from '../admin/reset-password.js';
import { addRotateKey } from '../admin/rotate-key.js';

export function register(program: Command): void {
  const admin = program.command('admin').description('look after accounts and keys from the server itself');
  addResetPassword(admin);
  addRotateKey(admin);
}
