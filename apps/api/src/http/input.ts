import type { z } from 'zod';
import { Refusal } from '#platform';

export interface FieldError {
  readonly field: string;
  readonly message: string;
}

export class InvalidInput extends Refusal {
  constructor(readonly errors: FieldError[]) {
    super(
      'invalid',
      errors.map(({ field, message }) => (field ? `${field}: ${message}` : message)).join('; '),
    );
  }
}

/** JSON can spell them, and Postgres cannot hold them. */
const UNSTORABLE = /[\0\p{Surrogate}]/u;

function pathToUnstorable(value: unknown): string[] | null {
  if (typeof value === 'string') return UNSTORABLE.test(value) ? [] : null;
  if (typeof value !== 'object' || value === null) return null;
  for (const [key, inner] of Object.entries(value)) {
    const path = pathToUnstorable(inner);
    if (path) return [key, ...path];
  }
  return null;
}

export function parseInput(schema: z.ZodType | undefined, input: unknown): unknown {
  if (!schema) return undefined;
  const parsed = schema.safeParse(input ?? {}, {
    error: (issue) => (issue.input === undefined ? 'Required' : undefined),
  });
  if (!parsed.success) {
    throw new InvalidInput(
      parsed.error.issues.map(({ path, message }) => ({ field: path.join('.'), message })),
    );
  }
  const field = pathToUnstorable(parsed.data)?.join('.');
  if (field !== undefined)
    throw new InvalidInput([{ field, message: 'Must not hold a NUL or half of a character' }]);
  return parsed.data;
}
