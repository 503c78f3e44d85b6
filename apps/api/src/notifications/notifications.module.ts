import { Module } from '@nestjs/common';
import { NotificationsModule } from '#fleet/notifications';
import { ChannelsController } from './channels.controller.js';
import { MessagesController } from './messages.controller.js';

@Module({ imports: [NotificationsModule], controllers: [ChannelsController, MessagesController] })
export class NotificationsApiModule {}
