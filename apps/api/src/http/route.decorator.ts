import {
  applyDecorators,
  createParamDecorator,
  HttpCode,
  RequestMapping,
  RequestMethod,
  SetMetadata,
} from '@nestjs/common';
import type { Request, Response } from 'express';
import { API_PREFIX, type ParamsOf, type Received, type Route, type Sent } from '#contracts/route';
import type { Caller } from '#fleet/access';

export const ROUTE = Symbol('route');

/** A request that has passed the route's checks: who may call, what they sent, and whose rows it names. */
export interface Call<R extends Route = Route> {
  readonly caller: 'public' extends R['access'] ? Caller | null : Caller;
  readonly params: ParamsOf<R>;
  readonly query: Received<R, 'query'>;
  readonly body: Received<R, 'body'>;
  readonly address: string;
  readonly request: Request;
  readonly response: Response;
}

export type Reply<R extends Route> = Promise<Sent<R, 'reply'>>;

/** Every route that a controller handles, for the OpenAPI document. */
export const handledRoutes = new Set<Route>();

export function statusOf(route: Route): number {
  return route.status ?? (route.reply || route.download ? 200 : 204);
}

export function Handles(route: Route): MethodDecorator {
  handledRoutes.add(route);
  return applyDecorators(
    RequestMapping({ path: API_PREFIX + route.path, method: RequestMethod[route.method] }),
    HttpCode(statusOf(route)),
    SetMetadata(ROUTE, route),
  );
}

/** Injects the `Call`. */
export const Input = createParamDecorator(
  (_, context): unknown => context.switchToHttp().getResponse<Response>().locals.call,
);
