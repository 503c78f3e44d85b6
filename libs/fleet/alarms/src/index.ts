export * from './alarms.module.js';
export * from './sources/data-watch.service.js';
export * from './sources/health.service.js';
