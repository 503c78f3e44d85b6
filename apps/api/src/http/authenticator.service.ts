import type { IncomingHttpHeaders } from 'node:http';
import { Injectable } from '@nestjs/common';
import { parse } from 'cookie';
import type { CookieOptions, Response } from 'express';
import { ApiTokensService, type Caller, SESSION_LASTS_MS, SessionsService } from '#fleet/access';
import { Settings } from '#platform';

const SESSION_COOKIE = 'outstation_session';

/** Finds who is behind a request or a socket, and whether a browser sent it from our own pages. */
@Injectable()
export class Authenticator {
  constructor(
    private readonly settings: Settings,
    private readonly sessions: SessionsService,
    private readonly tokens: ApiTokensService,
  ) {}

  bearerToken(headers: IncomingHttpHeaders): string | undefined {
    return /^Bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1];
  }

  sessionToken(headers: IncomingHttpHeaders): string | undefined {
    return parse(headers.cookie ?? '')[this.cookieName];
  }

  async callerOf(headers: IncomingHttpHeaders, bearer = this.bearerToken(headers)): Promise<Caller | null> {
    if (bearer !== undefined) return this.tokens.callerOf(bearer);
    const session = this.sessionToken(headers);
    return session ? this.sessions.callerOf(session) : null;
  }

  /** Browsers name the page that made them send a request, and no page can forge that. */
  source({
    origin,
    host,
    'sec-fetch-site': site,
  }: IncomingHttpHeaders): 'own page' | 'other page' | 'unstated' {
    if (site !== undefined) return site === 'same-origin' ? 'own page' : 'other page';
    if (origin === undefined) return 'unstated';
    const own =
      origin === new URL(this.settings.publicUrl).origin ||
      (URL.canParse(origin) && new URL(origin).host === host);
    return own ? 'own page' : 'other page';
  }

  giveSession(response: Response, token: string): void {
    response.cookie(this.cookieName, token, { ...this.cookieOptions(response), maxAge: SESSION_LASTS_MS });
  }

  takeSession(response: Response): void {
    response.clearCookie(this.cookieName, this.cookieOptions(response));
  }

  /** The prefix keeps a neighbouring host from setting it. Browsers take it only over HTTPS. */
  private get cookieName(): string {
    return this.settings.publicUrl.startsWith('https:') ? `__Host-${SESSION_COOKIE}` : SESSION_COOKIE;
  }

  private cookieOptions(response: Response): CookieOptions {
    const secure = response.req.secure || this.settings.publicUrl.startsWith('https:');
    return { httpOnly: true, sameSite: 'lax', secure, path: '/' };
  }
}
