import { useEffect, useEffectEvent, useSyncExternalStore } from 'react';
import { io, type Socket } from 'socket.io-client';
import type { z } from 'zod';
import { type JoinReply, type LiveEvent, roomName, type RoomRequest } from '#contracts/live';
import { queryClient, refresh } from './cache.js';

const RETRY_MS = 3000;

interface Room {
  readonly request: RoomRequest;
  /** Each member's way to catch up. */
  readonly members: Set<() => void>;
}

const rooms = new Map<string, Room>();
const staleWatchers = new Set<() => void>();
let staleSince: number | null = null;
let socket: Socket | undefined;

function setStale(stale: boolean): void {
  staleSince = stale ? (staleSince ?? Date.now()) : null;
  staleWatchers.forEach((watcher) => watcher());
}

async function join(connection: Socket, room: Room): Promise<void> {
  const { joined } = (await connection.emitWithAck('join', room.request)) as JoinReply;
  if (joined) {
    room.members.forEach((catchUp) => catchUp());
    return;
  }
  // The server's database may have been away for a moment.
  setTimeout(() => {
    if (room.members.size > 0 && connection.connected) join(connection, room).catch(leaveToReconnect);
  }, RETRY_MS);
}

/** Rooms first, then the reads: whatever happens between the two is then seen twice and not missed. */
async function resume(connection: Socket): Promise<void> {
  await Promise.all([...rooms.values()].map((room) => join(connection, room)));
  if (staleSince !== null) await queryClient.invalidateQueries();
  setStale(!connection.connected);
}

/** A join that is cut off is repeated at the next connection. */
const leaveToReconnect = (): void => undefined;

function connect(): Socket {
  const connection = io({ transports: ['websocket', 'polling'], tryAllTransports: true });
  const lost = (): void => {
    setStale(true);
    // socket.io does not retry when the server itself turned it away.
    if (connection.active) return;
    void refresh('session');
    setTimeout(() => rooms.size > 0 && connection.connect(), RETRY_MS);
  };
  connection.on('connect', () => void resume(connection).catch(leaveToReconnect));
  return connection.on('disconnect', lost).on('connect_error', lost);
}

function enter(request: RoomRequest, catchUp: () => void): () => void {
  const connection = (socket ??= connect());
  const name = roomName(request.room, request.id);
  const room = rooms.get(name) ?? { request, members: new Set() };
  rooms.set(name, room);
  room.members.add(catchUp);
  if (!connection.active) connection.connect();
  if (room.members.size === 1 && connection.connected) join(connection, room).catch(leaveToReconnect);
  return () => {
    room.members.delete(catchUp);
    if (room.members.size > 0) return;
    rooms.delete(name);
    if (connection.connected) connection.emit('leave', request);
  };
}

function isFrom(ids: string[], payload: unknown): boolean {
  const { deviceId } = payload as { deviceId?: string };
  return deviceId === undefined || ids.includes(deviceId);
}

/**
 * Hears an event of one or more rooms. `onJoined` runs whenever a room has been entered, also after a lost connection:
 * read there what may have been missed. Queries from `useApi` catch up by themselves.
 */
export function useLive<Payload extends z.ZodType>(
  event: LiveEvent<Payload>,
  roomIds: string | readonly string[],
  onEvent: (payload: z.output<Payload>) => void,
  onJoined?: () => void,
): void {
  const hear = useEffectEvent(onEvent);
  const catchUp = useEffectEvent(() => onJoined?.());
  const idList = [...new Set([roomIds].flat())].join();
  useEffect(() => {
    if (idList === '') return undefined;
    const ids = idList.split(',');
    const exits = ids.map((id) => enter({ room: event.room, id }, () => catchUp()));
    const listener = (payload: unknown): void => {
      if (event.room !== 'device' || isFrom(ids, payload)) hear(payload as z.output<Payload>);
    };
    socket?.on(event.name, listener);
    return () => {
      socket?.off(event.name, listener);
      exits.forEach((exit) => exit());
    };
  }, [event, idList]);
}

function watchStale(watcher: () => void): () => void {
  staleWatchers.add(watcher);
  return () => staleWatchers.delete(watcher);
}

/** When the connection was lost, or null while the page is live. */
export function useStaleSince(): number | null {
  return useSyncExternalStore(watchStale, () => staleSince);
}
