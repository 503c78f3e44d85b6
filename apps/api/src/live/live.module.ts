import { Module } from '@nestjs/common';
import { AccessModule } from '#fleet/access';
import { SocketsGateway } from './sockets.gateway.js';

@Module({ imports: [AccessModule], providers: [SocketsGateway] })
export class LiveApiModule {}
