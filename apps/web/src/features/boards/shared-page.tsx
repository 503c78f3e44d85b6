import { Alert } from '@mantine/core';
import { WifiOff } from 'lucide-react';
import type { ReactNode } from 'react';
import { readSharedBoard } from '#contracts/boards';
import { Age, ApiError, Loaded, PageHeader, useApi, useFragment } from '../../shell/index.js';
import { TileGrid } from './tiles/tile-grid.js';

/** Sockets are for members, so a shared board asks. */
const REFRESH_MS = 5000;

export default function SharedPage(): ReactNode {
  const query = useApi(readSharedBoard, { body: { token: useFragment() } }, { refetchInterval: REFRESH_MS });
  const revoked = query.error instanceof ApiError && query.error.status === 404;
  const board = revoked ? undefined : query.data;
  return (
    <>
      <PageHeader
        title={board?.name ?? 'Shared board'}
        description="A read-only board, shared from Outstation"
      />
      {board && (query.isError || query.isPaused) && (
        <Alert color="orange" icon={<WifiOff size={18} />} py="xs" mb="md">
          <b>This page is stale.</b> The server last answered <Age at={query.dataUpdatedAt} />.
        </Alert>
      )}
      <Loaded query={query}>{({ tiles, readings }) => <TileGrid tiles={tiles} readings={readings} />}</Loaded>
    </>
  );
}
