export * from './twins.module.js';
