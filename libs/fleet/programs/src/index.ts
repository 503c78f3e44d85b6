export * from './programs.module.js';
