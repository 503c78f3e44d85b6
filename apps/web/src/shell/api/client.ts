import { API_PREFIX, type ParamsOf, type Received, type Route, type Sent } from '#contracts/route';
import { refresh } from './cache.js';
import { ApiError } from './problem.js';

type Part<Name extends string, Value> = [Value] extends [undefined]
  ? unknown
  : Record<string, never> extends Value
    ? Partial<Record<Name, Value>>
    : Record<Name, Value>;

type Address<R extends Route> = ([keyof ParamsOf<R>] extends [never] ? unknown : { params: ParamsOf<R> }) &
  Part<'query', Sent<R, 'query'>>;

/** `{ params, query, body }`, each as far as the route has it. */
export type Input<R extends Route> = object & Address<R> & Part<'body', Sent<R, 'body'>>;
export type Reply<R extends Route> = Received<R, 'reply'>;
/** One row of a list route's reply. */
export type ItemOf<R extends Route> = Reply<R> extends { items: (infer Item)[] } ? Item : never;
export type Arguments<R extends Route, Options> =
  object extends Input<R> ? [input?: Input<R>, options?: Options] : [input: Input<R>, options?: Options];

type Scalar = string | number | boolean;
export interface AnyInput {
  params?: Record<string, string>;
  query?: Record<string, Scalar | Scalar[] | null | undefined>;
  body?: unknown;
}

function addressOf(route: Route, { params = {}, query = {} }: AnyInput): string {
  const path = route.path.replace(/:(\w+)/g, (_, name: string) => encodeURIComponent(params[name] ?? ''));
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, String(each)]),
  );
  return API_PREFIX + path + (pairs.length > 0 ? `?${new URLSearchParams(pairs).toString()}` : '');
}

/** The address of a GET route, for a download link. */
export function urlOf<R extends Route>(route: R, input: Address<R>): string {
  return addressOf(route, input as AnyInput);
}

function settle(route: Route, input: AnyInput, status: number, text: string): unknown {
  // The session has ended: reading the identity again brings up the sign-in form.
  if (status === 401 && route.topic !== 'session') void refresh('session');
  if (status === 0 || status >= 400) throw new ApiError(status, text);
  if (route.method !== 'GET' && !route.unaudited && route.access !== 'public') {
    void refresh(route.topic, input.params?.deviceId);
  }
  if (route.download) return text;
  return text === '' ? undefined : JSON.parse(text);
}

export async function send(route: Route, input: AnyInput, signal?: AbortSignal): Promise<unknown> {
  const request = {
    method: route.method,
    headers: route.body && { 'content-type': 'application/json' },
    body: route.body && JSON.stringify(input.body ?? {}),
    signal,
  };
  const [status, text] = await fetch(addressOf(route, input), request)
    .then(async (response) => [response.status, await response.text()] as const)
    .catch(() => [0, ''] as const);
  signal?.throwIfAborted();
  return settle(route, input, status, text);
}

/** Throws an `ApiError`. After a change, the queries of the route's topic are read again. */
export function call<R extends Route>(
  route: R,
  ...[input, options]: Arguments<R, { signal?: AbortSignal }>
): Promise<Reply<R>> {
  return send(route, input ?? {}, options?.signal) as Promise<Reply<R>>;
}

/** Sends a raw file. `onProgress` gets the part sent, from 0 to 1. */
export async function upload<R extends Route>(
  route: R,
  input: Address<R>,
  file: Blob,
  onProgress?: (part: number) => void,
): Promise<Reply<R>> {
  // fetch reports no progress of an upload.
  const request = new XMLHttpRequest();
  await new Promise((resolve) => {
    request.open(route.method, urlOf(route, input));
    request.setRequestHeader('content-type', 'application/octet-stream');
    request.upload.onprogress = ({ loaded, total }) => onProgress?.(total > 0 ? loaded / total : 1);
    request.onloadend = resolve;
    request.send(file);
  });
  return settle(route, input as AnyInput, request.status, request.responseText) as Reply<R>;
}
