export * from './actors.module.js';
export * from './conversation.service.js';
export * from './mailbox.service.js';
