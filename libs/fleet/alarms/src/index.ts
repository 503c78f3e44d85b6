export * from './alarms.module.js';
