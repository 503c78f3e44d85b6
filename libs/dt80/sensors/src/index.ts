export { type Curve, polynomial, ZERO_CELSIUS } from './curve.js';
export * from './integrated.js';
export * from './resistive.js';
export * from './thermocouples.js';
