export * from './board-shares.service.js';
export * from './boards.module.js';
export * from './boards.service.js';
export * from './shortcuts.service.js';
export * from './tile-readings.service.js';
