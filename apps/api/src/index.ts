export * from './api.module.js';
export * from './http/web-server.js';
export { SocketsGateway } from './live/sockets.gateway.js';
