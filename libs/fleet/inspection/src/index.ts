export * from './files.service.js';
export * from './inspection.module.js';
export * from './inspection.service.js';
