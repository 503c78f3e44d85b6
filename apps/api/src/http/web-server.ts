import { fileURLToPath } from 'node:url';
import type { NestExpressApplication } from '@nestjs/platform-express';
import compression from 'compression';
import express, { type NextFunction, type Request, type Response } from 'express';
import helmet from 'helmet';
import type { Settings } from '#platform';

const DASHBOARD = fileURLToPath(new URL('../../../web/dist/', import.meta.url));
const NOT_A_PAGE = /^\/(api\/|assets\/|healthz|readyz|metrics)/;

function securityHeaders({ env, publicUrl }: Settings): express.RequestHandler {
  const tiles = env.OUTSTATION_TILE_URL ? [new URL(env.OUTSTATION_TILE_URL).origin.replace('{s}', '*')] : [];
  return helmet({
    // Many servers are reached by plain HTTP inside a VPN.
    strictTransportSecurity: publicUrl.startsWith('https:'),
    referrerPolicy: { policy: 'strict-origin' },
    contentSecurityPolicy: {
      directives: {
        upgradeInsecureRequests: null,
        imgSrc: ["'self'", 'data:', ...tiles],
        fontSrc: ["'self'"],
        styleSrc: ["'self'", "'unsafe-inline'"],
      },
    },
  });
}

/** The dashboard routes in the browser, so every page is the same file. */
function dashboardPage(request: Request, response: Response, next: NextFunction): void {
  if (!['GET', 'HEAD'].includes(request.method) || NOT_A_PAGE.test(request.path)) next();
  else response.sendFile('index.html', { root: DASHBOARD, headers: { 'Cache-Control': 'no-cache' } });
}

export function configureWebServer(app: NestExpressApplication, settings: Settings): void {
  app.set('trust proxy', settings.env.OUTSTATION_PROXY_HOPS);
  app.set('etag', false);
  // A large file over a slow link may take hours.
  app.getHttpServer().requestTimeout = 0;
  app.use(securityHeaders(settings), compression({ level: 3 }));
  app.use('/assets', express.static(`${DASHBOARD}assets`, { immutable: true, maxAge: '1y' }));
  app.use(express.static(DASHBOARD, { index: false }), dashboardPage);
}
