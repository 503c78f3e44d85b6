import 'reflect-metadata';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { configureWebServer } from '#apps/api';
import { OrganisationsService } from '#fleet/access';
import { DemoService } from '#fleet/demo';
import { Clock, Duties, listenFailure, LiveEvents, openPlatform, type Settings } from '#platform';
import { serverModule } from './server.module.js';

export interface RunningServer {
  readonly app: NestExpressApplication;
  /** Null once there is an admin, and where this process serves no dashboard. */
  readonly firstAdminLink: string | null;
  stop(): Promise<void>;
}

export interface ServerOptions {
  /** With a clock of their own, callers drive background work through `Duties.settle`. */
  readonly clock?: Clock;
}

export async function startServer(settings: Settings, { clock }: ServerOptions = {}): Promise<RunningServer> {
  const { host, port, roles } = settings.server;
  const platform = await openPlatform(settings, clock ?? new Clock());
  const app = await NestFactory.create<NestExpressApplication>(serverModule(platform, roles), {
    logger: false,
    bodyParser: false,
    abortOnError: false,
    forceCloseConnections: true,
  });
  const duties = app.get(Duties);
  const stop = async (): Promise<void> => {
    await duties.stop();
    await app.close();
    await platform.close();
  };

  try {
    const organisations = app.get(OrganisationsService);
    const { organisation } = await organisations.foundHost();
    if (roles.includes('api')) configureWebServer(app, settings);
    await app.init();
    app.get(LiveEvents).start();
    if (settings.server.demo) await app.get(DemoService).addOnce(organisation.id);
    if (!clock) await duties.start();
    await app.listen(port, host).catch((error: unknown) => {
      throw listenFailure(error, host, port, '--port');
    });
    const firstAdminLink = roles.includes('api') ? await organisations.firstAdminLink(organisation.id) : null;
    return { app, firstAdminLink, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
