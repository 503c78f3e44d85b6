import type { Route } from '#contracts/route';
import { redactSecrets } from '#dt80/language';
import { hideUrlPasswords, type Prisma } from '#platform';

const SECRET_NAME = /password|secret|token|key|passphrase/i;
const LONGEST_TEXT = 10_000;

/** A request as the audit trail keeps it: without secrets, and with long texts cut. */
export function auditDetail(route: Route, input: object): Prisma.InputJsonValue {
  const json = JSON.stringify(input, (name, value: unknown) => {
    const secret = (SECRET_NAME.test(name) && !name.endsWith('Id')) || route.secretFields?.includes(name);
    if (secret && value) return '(hidden)';
    if (typeof value !== 'string') return value;
    return hideUrlPasswords(redactSecrets(value))
      .slice(0, LONGEST_TEXT)
      .replace(/\p{Surrogate}/gu, '\uFFFD');
  });
  return JSON.parse(json) as Prisma.InputJsonValue;
}
