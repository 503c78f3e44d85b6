export { encodeFrame, FrameReader } from './framing.js';
export type { PppLink } from './link.js';
export * from './opening.js';
