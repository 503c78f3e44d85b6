export * from './collection.module.js';
