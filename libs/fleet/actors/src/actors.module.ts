import { Module } from '@nestjs/common';
import { ConversationService } from './conversation.service.js';
import { MailboxService } from './mailbox.service.js';

const services = [ConversationService, MailboxService];

@Module({ providers: services, exports: services })
export class ActorsModule {}
