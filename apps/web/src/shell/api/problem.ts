import type { Problem } from '#contracts/route';

/** A problem document from the server, or the failure to reach it (status 0). */
export class ApiError extends Error {
  readonly status: number;
  readonly code: string;
  readonly fields: NonNullable<Problem['errors']>;

  constructor(status: number, body: string) {
    const problem = parseProblem(body);
    const fallback =
      status === 0 ? 'The server cannot be reached. Check the connection.' : `The server answered ${status}.`;
    super(problem.detail ?? fallback);
    this.status = status;
    this.code = problem.code ?? 'unreachable';
    this.fields = problem.errors ?? [];
  }
}

/** A proxy in front of the server answers with its own HTML. */
function parseProblem(body: string): Partial<Problem> {
  try {
    return { ...(JSON.parse(body) as Partial<Problem>) };
  } catch {
    return {};
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
