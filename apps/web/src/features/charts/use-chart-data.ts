import { keepPreviousData, useQueries, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useId } from 'react';
import { listAlarms } from '#contracts/alarms';
import {
  type Channel,
  findChannels,
  listMarks,
  type Mark,
  readSeries,
  recordsStored,
  type Series,
} from '#contracts/records-channels';
import { apiQuery, call, refreshSoon, useLive } from '../../shell/index.js';
import { bounded, isoRange, type Range, type View } from './view.js';

export interface ChartData {
  channels: Channel[];
  series: Series[];
  /** Null where the channels hold no reading at all. */
  range: Range | null;
}

/** Enough for a day of one-minute readings, one by one. */
const POINTS = 1500;
const HOUR_MS = 3_600_000;
const SHORTEST_FOLLOWED_MS = 10_000;
const MARKS_REFRESH_MS = 20_000;

/** In the order asked for. A link made before two channels were merged leads to the one that remains. */
export function channelsNamed(ids: readonly string[], found: readonly Channel[] = []): Channel[] {
  const named = (id: string): Channel | undefined =>
    found.find((channel) => [channel, ...channel.merged].some((each) => each.id === id));
  return [...new Set(ids.flatMap((id) => named(id) ?? []))];
}

async function read(ids: string[], view: View, signal: AbortSignal): Promise<ChartData> {
  const found = await call(findChannels, { query: { channelIds: ids } }, { signal });
  const channels = channelsNamed(ids, found.items);
  const channelIds = channels.map(({ id }) => id);
  const newest = Math.max(...channels.flatMap(({ latest }) => (latest ? Date.parse(latest.time) : [])));
  if (newest === -Infinity) return { channels, series: [], range: null };

  const asked = 'lastMs' in view ? bounded(newest - view.lastMs, newest) : view;
  const everything = 'lastMs' in view && asked.from === 0;
  const within = everything ? {} : isoRange(asked);
  const { items: series } = await call(
    readSeries,
    { query: { channelIds, points: POINTS, ...within } },
    { signal },
  );
  if (!('lastMs' in view)) return { channels, series, range: view };
  // A young device fills the chart with the little that it has.
  const first = Math.min(
    newest - SHORTEST_FOLLOWED_MS,
    ...series.flatMap(({ first: at }) => (at ? Date.parse(at) : [])),
  );
  return { channels, series, range: bounded(Math.max(asked.from, first), newest) };
}

export function devicesOf(channels: readonly Channel[] = []): string[] {
  return [...new Set(channels.map(({ deviceId }) => deviceId))];
}

/** An event only prompts a new read of the whole view, so a lost event or a late record can leave no hole. */
export function useChartData(channelIds: string[], view: View): UseQueryResult<ChartData> {
  const ownTopic = useId();
  const query = useQuery({
    queryKey: ['chart', ownTopic, channelIds, view],
    queryFn: ({ signal }) => read(channelIds, view, signal),
    meta: { topics: [ownTopic, readSeries.topic] },
    placeholderData: keepPreviousData,
    gcTime: 30_000,
  });
  useLive(
    recordsStored,
    devicesOf(query.data?.channels),
    ({ from, to }) => {
      if ('lastMs' in view || (from <= view.to && to >= view.from)) refreshSoon(ownTopic);
    },
    () => refreshSoon(ownTopic),
  );
  return query;
}

/** The loggers' own marks and the alarms that rules raised, oldest first. */
export function useMarks(deviceIds: string[], range: Range): Mark[] {
  // Whole hours, so that a range that creeps forward asks the same question for a while.
  const query = isoRange({
    from: range.from - (range.from % HOUR_MS),
    to: range.to - (range.to % HOUR_MS) + HOUR_MS,
  });
  const options = { refetchInterval: MARKS_REFRESH_MS, alsoOn: [listAlarms.topic] };
  const marks = useQueries({
    queries: deviceIds.map((deviceId) => apiQuery(listMarks, { params: { deviceId }, query }, options)),
    combine: (results) => results.flatMap(({ data }) => data?.items ?? []),
  });
  const alarms = useQueries({
    queries: deviceIds.map((deviceId) =>
      apiQuery(listAlarms, { query: { deviceId, state: 'all', limit: 200 } }),
    ),
    combine: (results) => results.flatMap(({ data }) => data?.items ?? []),
  });
  const raised = alarms
    .filter(({ source }) => source === 'rule')
    .map(({ title, raisedAt }): Mark => ({ kind: 'alarm', time: raisedAt, text: title }));
  return [...marks, ...raised]
    .filter(({ time }) => Date.parse(time) >= range.from && Date.parse(time) <= range.to)
    .sort((a, b) => a.time.localeCompare(b.time));
}
