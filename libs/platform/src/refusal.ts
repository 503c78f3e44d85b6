export type RefusalKind =
  | 'invalid'
  | 'unauthenticated'
  | 'forbidden'
  | 'not-found'
  | 'conflict'
  | 'too-large'
  | 'unreadable'
  | 'too-many'
  | 'unreachable'
  | 'unavailable'
  | 'no-space';

export interface RefusalDetails {
  /** A stable name for programs to act on. The kind serves where there is none. */
  readonly code?: string;
  /** The input at fault, as a dotted path, so that a form can show the message beside it. */
  readonly field?: string;
  readonly retryAfterSeconds?: number;
}

/** A request that cannot be met, with a cause fit to show to the user. The API maps its kind to a status. */
export class Refusal extends Error {
  constructor(
    readonly kind: RefusalKind,
    message: string,
    readonly details: RefusalDetails = {},
  ) {
    super(message);
  }
}

/** Stops start-up with one line. */
export class StartupError extends Error {}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && error.message === '') return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

/** `setting` names what the user would change to get another port. */
export function listenFailure(error: unknown, host: string, port: number, setting: string): StartupError {
  const taken = error instanceof Error && 'code' in error && error.code === 'EADDRINUSE';
  const cause = taken ? `the port is taken; choose another with ${setting}` : messageOf(error);
  return new StartupError(`cannot listen on ${host}:${port}: ${cause}`);
}
