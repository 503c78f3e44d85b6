import { TemplateError } from '#dt80/engine';
import { Refusal } from '#platform';

/** Reports a fault in a job, or in a value, against one field of the request. */
export function refusingAt<Result>(field: string, work: () => Result, prefix = ''): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof TemplateError)) throw error;
    throw new Refusal('invalid', prefix + error.message, { field });
  }
}
