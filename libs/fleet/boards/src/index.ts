export * from './boards.module.js';
export * from './shortcuts.service.js';
