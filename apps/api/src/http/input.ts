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

function pathToNul(value: unknown): string[] | null {
  if (typeof value === 'string') return value.includes('\0') ? [] : null;
  if (typeof value !== 'object' || value === null) return null;
  for (const [key, inner] of Object.entries(value)) {
    const path = pathToNul(inner);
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
  const nul = pathToNul(parsed.data);
  if (nul) throw new InvalidInput([{ field: nul.join('.'), message: 'Must not hold a NUL character' }]);
  return parsed.data;
}
