import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { Response } from 'express';
import type { Problem } from '#contracts/route';
import { Log, outageIn, Prisma, Refusal, type RefusalKind } from '#platform';
import { InvalidInput } from './input.js';

const STATUS: Record<RefusalKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  unreadable: 422,
  'too-many': 429,
  unreachable: 502,
  unavailable: 503,
  'no-space': 507,
};

const PRISMA_REFUSALS: Partial<Record<string, Refusal>> = {
  P2002: new Refusal('conflict', 'One with that name or value already exists'),
  P2003: new Refusal('conflict', 'It is still in use, or refers to something that was just removed'),
  P2025: new Refusal('not-found', 'It does not exist, or was just removed'),
};

type Cause = Omit<Problem, 'type' | 'title'>;

/** Null for an error that is our fault. */
function causeOf(error: unknown): Cause | null {
  if (error instanceof Refusal) {
    const { code = error.kind, field } = error.details;
    const named = field === undefined ? undefined : [{ field, message: error.message }];
    return {
      status: STATUS[error.kind],
      code,
      detail: error.message,
      errors: error instanceof InvalidInput ? error.errors : named,
    };
  }
  if (error instanceof Prisma.PrismaClientKnownRequestError) return causeOf(PRISMA_REFUSALS[error.code]);
  if (error instanceof HttpException) {
    return {
      status: error.getStatus(),
      code: error.getStatus() === 404 ? 'not-found' : 'invalid',
      detail: error.message,
    };
  }
  // Express marks the errors that a client caused, such as broken JSON.
  if (error instanceof Error && 'expose' in error && error.expose === true && 'status' in error) {
    return {
      status: Number(error.status),
      code: 'invalid',
      detail: `The request cannot be read: ${error.message}`,
    };
  }
  return null;
}

/** Turns every error into an RFC 9457 problem document. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly log: Log) {}

  catch(thrown: unknown, host: ArgumentsHost): void {
    const error = thrown instanceof Refusal ? thrown : (outageIn(thrown) ?? thrown);
    const response = host.switchToHttp().getResponse<Response>();
    const known = causeOf(error);
    if (!known && !response.destroyed) {
      const route = (response.req.route as { path?: string } | undefined)?.path;
      this.log.error('A request failed', { method: response.req.method, route, err: error });
    }
    // Cutting the connection is the only way left to say that a download is incomplete.
    if (response.headersSent) return void response.destroy();
    const cause = known ?? {
      status: 500,
      code: 'internal',
      detail: "Something went wrong. The cause is in the server's log",
    };
    if (error instanceof Refusal && error.details.retryAfterSeconds)
      response.setHeader('Retry-After', error.details.retryAfterSeconds);
    if (cause.status === 401) response.setHeader('WWW-Authenticate', 'Bearer');
    response.removeHeader('Content-Disposition');
    const problem: Problem = { type: 'about:blank', title: STATUS_CODES[cause.status] ?? 'Error', ...cause };
    response.status(cause.status).type('application/problem+json').json(problem);
  }
}
