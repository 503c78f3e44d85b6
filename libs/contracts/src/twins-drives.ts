import { z } from 'zod';
import { listOf, route } from './route.js';

const drivePath = z
  .string()
  .max(500)
  .regex(/^\/\P{Cc}*$/u, 'A path such as /B:/JOBS');
/** A topic that never changes, so that a page left open makes no calls. */
const drives = { topic: 'drives', method: 'GET', access: 'operator' } as const;

export const driveEntry = z.object({ name: z.string(), isFolder: z.boolean(), size: z.number().optional() });
export type DriveEntry = z.output<typeof driveEntry>;

export const listDrive = route({
  ...drives,
  path: '/devices/:deviceId/drives',
  summary: "List a folder on a logger's drives",
  query: z.object({ path: drivePath.default('/') }),
  reply: listOf(driveEntry),
});

export const fetchFromDrive = route({
  ...drives,
  path: '/devices/:deviceId/drives/file',
  summary: "Fetch a file from a logger's drives. Passwords in text are hidden",
  query: z.object({ path: drivePath }),
  download: ['application/octet-stream'],
});
