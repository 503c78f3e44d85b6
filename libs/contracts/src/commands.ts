import { z } from 'zod';
import { liveEvent } from './live.js';
import { id, instant, pageOf, pageQuery, route } from './route.js';

/** `unknown`: the link was lost after the command had left, so the unit may or may not have obeyed it. */
export const commandState = z.enum(['queued', 'sent', 'done', 'failed', 'expired', 'cancelled', 'unknown']);

export const command = z.object({
  id,
  /** With passwords hidden. */
  text: z.string(),
  sender: z.string(),
  state: commandState,
  output: z.string(),
  error: z.string().nullable(),
  createdAt: instant,
  expiresAt: instant,
  finishedAt: instant.nullable(),
});
export type Command = z.output<typeof command>;

const commands = { topic: 'commands' } as const;

export const sendCommand = route({
  ...commands,
  method: 'POST',
  path: '/devices/:deviceId/commands',
  access: 'operator',
  summary: 'Send a command or a whole job',
  body: z.object({
    text: z.string().min(1).max(500_000),
    /** Needed, from an admin, for a command that erases a physical unit's data or can cut its link (409 `needs-confirmation`). */
    confirmed: z.boolean().default(false),
    expiresInMinutes: z
      .int()
      .min(1)
      .max(60 * 24 * 90)
      .default(60 * 24),
  }),
  /** With status 202 if the logger has not answered after 10 s. */
  reply: command,
});

export const listCommands = route({
  ...commands,
  method: 'GET',
  path: '/devices/:deviceId/commands',
  access: 'viewer',
  summary: 'List commands, newest first',
  query: pageQuery,
  reply: pageOf(command),
});

export const getCommand = route({
  ...commands,
  method: 'GET',
  path: '/devices/:deviceId/commands/:commandId',
  access: 'viewer',
  summary: 'Read a command and its output',
  reply: command,
});

export const cancelCommand = route({
  ...commands,
  method: 'DELETE',
  path: '/devices/:deviceId/commands/:commandId',
  access: 'operator',
  summary: 'Cancel a queued command',
  reply: command,
});

export const commandFinished = liveEvent({
  name: 'command',
  room: 'device',
  payload: z.object({ deviceId: id, id, state: commandState }),
});

/** What a logger prints of its own accord: returned data and alarm text. */
export const loggerOutput = liveEvent({
  name: 'output',
  room: 'device',
  payload: z.object({ deviceId: id, text: z.string() }),
});
