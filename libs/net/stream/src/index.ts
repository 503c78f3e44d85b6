export * from './errors.js';
export * from './pair.js';
export * from './reader.js';
export * from './serial.js';
export * from './shaping.js';
export * from './tcp.js';
export * from './timers.js';
export * from './writing.js';
