import { Module } from '@nestjs/common';
import { AccessModule } from '#fleet/access';
import { AccountController } from './account.controller.js';
import { MembersController } from './members.controller.js';
import { OrganisationController } from './organisation.controller.js';
import { SessionController } from './session.controller.js';

@Module({
  imports: [AccessModule],
  controllers: [SessionController, AccountController, MembersController, OrganisationController],
})
export class AccessApiModule {}
