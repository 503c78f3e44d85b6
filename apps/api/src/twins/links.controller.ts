import { Controller } from '@nestjs/common';
import * as routes from '#contracts/twins';
import { mayAct } from '#fleet/access';
import { CallsService, InquiriesService, LinksService } from '#fleet/twins';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class LinksController {
  constructor(
    private readonly links: LinksService,
    private readonly inquiries: InquiriesService,
    private readonly calls: CallsService,
  ) {}

  @Handles(routes.getLink)
  getLink(@Input() { params }: Call<typeof routes.getLink>): Reply<typeof routes.getLink> {
    return this.links.describe(params.deviceId);
  }

  @Handles(routes.setLink)
  setLink(@Input() { caller, params, body }: Call<typeof routes.setLink>): Promise<void> {
    return this.links.set(params.deviceId, body, mayAct(caller, 'host-admin'));
  }

  @Handles(routes.removeLink)
  removeLink(@Input() { params }: Call<typeof routes.removeLink>): Promise<void> {
    return this.links.remove(params.deviceId);
  }

  @Handles(routes.issueCallInKey)
  issueCallInKey(
    @Input() { params }: Call<typeof routes.issueCallInKey>,
  ): Reply<typeof routes.issueCallInKey> {
    return this.links.issueCallInKey(params.deviceId);
  }

  @Handles(routes.testLink)
  testLink(@Input() { params }: Call<typeof routes.testLink>): Reply<typeof routes.testLink> {
    return this.inquiries.testConnection(params.deviceId);
  }

  @Handles(routes.listCalls)
  listCalls(@Input() { params, query }: Call<typeof routes.listCalls>): Reply<typeof routes.listCalls> {
    return this.calls.list(params.deviceId, query);
  }

  @Handles(routes.getCall)
  getCall(@Input() { params }: Call<typeof routes.getCall>): Reply<typeof routes.getCall> {
    return this.calls.get(params.deviceId, params.unitCallId);
  }
}
