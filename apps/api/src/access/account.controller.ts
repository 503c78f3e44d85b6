import { Controller } from '@nestjs/common';
import * as routes from '#contracts/access-account';
import { SecondFactorService, SessionsService } from '#fleet/access';
import { Authenticator } from '../http/authenticator.service.js';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class AccountController {
  constructor(
    private readonly authenticator: Authenticator,
    private readonly sessions: SessionsService,
    private readonly secondFactor: SecondFactorService,
  ) {}

  @Handles(routes.offerSecondFactor)
  offer(@Input() { caller }: Call<typeof routes.offerSecondFactor>): Reply<typeof routes.offerSecondFactor> {
    return Promise.resolve(this.secondFactor.offer(caller.name));
  }

  @Handles(routes.addSecondFactor)
  async add(@Input() { caller, body, address, request }: Call<typeof routes.addSecondFactor>): Promise<void> {
    const user = await this.sessions.userConfirming(caller, body.currentPassword, address);
    await this.secondFactor.add(user, body.secret, body.code);
    await this.sessions.closeAll(user.id, this.authenticator.sessionToken(request.headers));
  }

  @Handles(routes.dropSecondFactor)
  async drop(@Input() { caller, body, address }: Call<typeof routes.dropSecondFactor>): Promise<void> {
    const user = await this.sessions.userConfirming(caller, body.currentPassword, address);
    await this.secondFactor.require(user, body.code, address);
    await this.secondFactor.remove(user.id);
  }

  @Handles(routes.listSessions)
  async listSessions(
    @Input() { caller, request }: Call<typeof routes.listSessions>,
  ): Reply<typeof routes.listSessions> {
    return {
      items: await this.sessions.list(caller.userId, this.authenticator.sessionToken(request.headers)),
    };
  }

  @Handles(routes.endOtherSessions)
  async endOthers(@Input() { caller, request }: Call<typeof routes.endOtherSessions>): Promise<void> {
    if (caller.userId)
      await this.sessions.closeAll(caller.userId, this.authenticator.sessionToken(request.headers));
  }

  @Handles(routes.removeSecondFactor)
  removeSecondFactor(@Input() { params }: Call<typeof routes.removeSecondFactor>): Promise<void> {
    return this.secondFactor.remove(params.userId);
  }

  @Handles(routes.endSessions)
  endSessions(@Input() { params }: Call<typeof routes.endSessions>): Promise<void> {
    return this.sessions.closeAll(params.userId);
  }
}
