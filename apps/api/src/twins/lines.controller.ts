import { Controller } from '@nestjs/common';
import * as routes from '#contracts/twins';
import { LinesService } from '#fleet/twins';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class LinesController {
  constructor(private readonly lines: LinesService) {}

  @Handles(routes.listLines)
  async listLines(): Reply<typeof routes.listLines> {
    return { items: await this.lines.list() };
  }

  @Handles(routes.addLine)
  addLine(@Input() { caller, body }: Call<typeof routes.addLine>): Reply<typeof routes.addLine> {
    return this.lines.add(caller.organisationId, body);
  }

  @Handles(routes.replaceLine)
  replaceLine(@Input() { params, body }: Call<typeof routes.replaceLine>): Reply<typeof routes.replaceLine> {
    return this.lines.replace(params.modemLineId, body);
  }

  @Handles(routes.removeLine)
  removeLine(@Input() { params }: Call<typeof routes.removeLine>): Promise<void> {
    return this.lines.remove(params.modemLineId);
  }
}
