export * from './virtual.module.js';
