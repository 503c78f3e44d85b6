import { Controller } from '@nestjs/common';
import * as routes from '#contracts/collection';
import { DropAccountsService, SourcesService } from '#fleet/collection';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class SourcesController {
  constructor(
    private readonly sources: SourcesService,
    private readonly drop: DropAccountsService,
  ) {}

  @Handles(routes.getCollection)
  getCollection(@Input() { params }: Call<typeof routes.getCollection>): Reply<typeof routes.getCollection> {
    return this.sources.describe(params.deviceId);
  }

  @Handles(routes.addSource)
  addSource(@Input() { params, body }: Call<typeof routes.addSource>): Reply<typeof routes.addSource> {
    return this.sources.add(params.deviceId, body);
  }

  @Handles(routes.replaceSource)
  replaceSource(
    @Input() { params, body }: Call<typeof routes.replaceSource>,
  ): Reply<typeof routes.replaceSource> {
    return this.sources.replace(params.deviceId, params.collectionSourceId, body);
  }

  @Handles(routes.removeSource)
  removeSource(@Input() { params }: Call<typeof routes.removeSource>): Promise<void> {
    return this.sources.remove(params.deviceId, params.collectionSourceId);
  }

  @Handles(routes.getDrop)
  getDrop(@Input() { params }: Call<typeof routes.getDrop>): Reply<typeof routes.getDrop> {
    return this.drop.describe(params.deviceId);
  }

  @Handles(routes.issueDropAccount)
  issueDropAccount(
    @Input() { params, body }: Call<typeof routes.issueDropAccount>,
  ): Reply<typeof routes.issueDropAccount> {
    return this.drop.issue(params.deviceId, body.dateOrder);
  }

  @Handles(routes.removeDropAccount)
  removeDropAccount(@Input() { params }: Call<typeof routes.removeDropAccount>): Promise<void> {
    return this.drop.remove(params.deviceId);
  }
}
