export * from './boards.module.js';
