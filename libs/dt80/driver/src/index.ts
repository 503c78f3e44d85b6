export * from './driver.js';
export * from './errors.js';
export * from './identity.js';
export * from './reports.js';
export * from './status.js';
export { readScript } from './script.js';
export { snapshot, unload, type UnloadRequest } from './unload.js';
