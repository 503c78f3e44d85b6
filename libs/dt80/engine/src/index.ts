export type * from './api/console.js';
export type * from './api/effects.js';
export type * from './api/inputs.js';
export type * from './api/requests.js';
export type * from './api/view.js';
export * from './commands/index.js';
export type * from './instruments/scripts.js';
export * from './pending.js';
export * from './signals/signal.js';
