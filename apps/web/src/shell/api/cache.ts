import { type Query, QueryClient } from '@tanstack/react-query';
import { ApiError } from './problem.js';

const SHORTEST_REST_MS = 1000;
const LONGEST_REST_MS = 10_000;
/** A costly read rests longer, so that one open page takes a bounded share of the server. */
const REST_PER_READ = 4;

export interface QueryMeta extends Record<string, unknown> {
  topics: readonly string[];
  deviceId?: string;
}

export const queryClient = new QueryClient({
  defaultOptions: {
    queries: {
      retry: (failures, error) => failures < 2 && error instanceof ApiError && error.status >= 500,
    },
    // A command held back until the network returns would reach a logger when nobody expects it.
    mutations: { networkMode: 'always' },
  },
});

function concerns(query: Query, topic: string, deviceId?: string): boolean {
  const meta = query.meta as QueryMeta | undefined;
  if (!meta?.topics.includes(topic)) return false;
  return deviceId === undefined || meta.deviceId === undefined || meta.deviceId === deviceId;
}

/** Reads a topic's routes again. */
export function refresh(topic: string, deviceId?: string): Promise<void> {
  return queryClient.invalidateQueries({ predicate: (query) => concerns(query, topic, deviceId) });
}

const refreshing = new Map<string, { again: boolean }>();

/** As `refresh`, but each query has one read under way at most, and rests between reads, however busy the fleet. */
export function refreshSoon(topic: string, deviceId?: string): void {
  const queries = queryClient
    .getQueryCache()
    .findAll({ predicate: (query) => concerns(query, topic, deviceId) });
  for (const query of queries) void keepFresh(query);
}

async function keepFresh({ queryHash, queryKey, promise }: Query): Promise<void> {
  const running = refreshing.get(queryHash);
  const state = running ?? { again: true };
  state.again = true;
  if (running) return;
  refreshing.set(queryHash, state);
  // A read that began before the change may not show it.
  await promise?.catch(() => undefined);
  while (state.again) {
    state.again = false;
    const began = performance.now();
    await queryClient.invalidateQueries({ queryKey, exact: true });
    const rest = Math.min(LONGEST_REST_MS, REST_PER_READ * (performance.now() - began));
    await new Promise((resolve) => setTimeout(resolve, Math.max(SHORTEST_REST_MS, rest)));
  }
  refreshing.delete(queryHash);
}
