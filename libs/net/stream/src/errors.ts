/** Links stack, and the layer that failed tells an operator where to look. */
export type LinkLayer = 'tcp' | 'serial' | 'stream' | 'modem' | 'ppp' | 'ftp';

export type LinkErrorCode =
  // Any layer
  | 'timeout'
  | 'closed'
  | 'aborted'
  | 'overflow'
  | 'protocol'
  | 'invalid-argument'
  | 'auth-failed'
  // Connecting
  | 'refused'
  | 'unreachable'
  | 'unknown-host'
  | 'reset'
  // Serial ports and files
  | 'not-found'
  | 'denied'
  | 'in-use'
  // Modems
  | 'busy'
  | 'no-carrier'
  | 'no-dialtone'
  | 'no-answer'
  | 'carrier-lost'
  | 'rejected'
  // PPP
  | 'negotiation-failed'
  | 'looped-back'
  // FTP
  | 'tls'
  | 'data-connection'
  | 'incomplete';

export class LinkError extends Error {
  override readonly name = 'LinkError';

  constructor(
    readonly layer: LinkLayer,
    readonly code: LinkErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function isLinkError(error: unknown, code?: LinkErrorCode): error is LinkError {
  return error instanceof LinkError && (code === undefined || error.code === code);
}

export function abortedError(layer: LinkLayer, signal?: AbortSignal): LinkError {
  return new LinkError(layer, 'aborted', 'The operation was cancelled', { cause: signal?.reason });
}

const SYSTEM_ERRORS: Record<string, [LinkErrorCode, string]> = {
  ECONNREFUSED: ['refused', 'the connection was refused'],
  ECONNRESET: ['reset', 'the connection was reset'],
  EPIPE: ['reset', 'the connection was reset'],
  ETIMEDOUT: ['timeout', 'the connection timed out'],
  EHOSTUNREACH: ['unreachable', 'there is no route to the host'],
  ENETUNREACH: ['unreachable', 'there is no route to the network'],
  EADDRNOTAVAIL: ['unreachable', 'the address is not available'],
  ENOTFOUND: ['unknown-host', 'the name is not known'],
  EAI_AGAIN: ['unknown-host', 'the name could not be looked up'],
  EADDRINUSE: ['in-use', 'the address is in use'],
  EACCES: ['denied', 'permission was denied'],
};

/** An error that already names its layer passes unchanged, so the lowest layer that failed is the one reported. */
export function toLinkError(error: unknown, layer: LinkLayer, what: string): LinkError {
  if (error instanceof LinkError) return error;
  const cause: NodeJS.ErrnoException = error instanceof Error ? error : new Error(String(error));
  const known = SYSTEM_ERRORS[cause.code ?? ''];
  return known
    ? new LinkError('tcp', known[0], `${what}: ${known[1]}`, { cause })
    : new LinkError(layer, 'closed', `${what}: ${cause.message}`, { cause });
}

/** Keeps an unheard 'error' event from ending the process. Readers still find the error in `stream.errored`. */
export function muteErrors<T extends NodeJS.EventEmitter>(stream: T): T {
  return stream.on('error', () => undefined);
}
