import { Button, Stack } from '@mantine/core';
import { Share2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { type Board, getBoard, saveBoard, shareBoard } from '#contracts/boards';
import {
  DialogButton,
  EmptyState,
  ErrorState,
  Loaded,
  PageHeader,
  Panel,
  useApi,
  useMay,
  useParam,
  useSearchState,
} from '../../shell/index.js';
import { BoardEditor } from './board-editor.js';
import { Shares } from './shares.js';
import { TileGrid } from './tiles/tile-grid.js';
import { useTileReadings } from './use-tile-readings.js';

function BoardView({ board, onEdit }: { board: Board; onEdit?: () => void }): ReactNode {
  const { readings, error } = useTileReadings(board.tiles);
  const actions = (
    <>
      <DialogButton
        access={shareBoard.access}
        variant="default"
        leftSection={<Share2 size={15} />}
        label="Share"
        title="Read-only links"
        dialogSize="lg"
      >
        {() => <Shares boardId={board.id} />}
      </DialogButton>
      {onEdit && (
        <Button variant="default" onClick={onEdit}>
          Edit
        </Button>
      )}
    </>
  );
  return (
    <>
      <PageHeader title={board.name} parent={{ label: 'Boards', to: '/boards' }} actions={actions} />
      <Stack>
        {error && <ErrorState error={error} />}
        {board.tiles.length === 0 && (
          <Panel>
            <EmptyState title="This board is empty">Edit it to add dials, trends and controls.</EmptyState>
          </Panel>
        )}
        <TileGrid tiles={board.tiles} readings={readings} />
      </Stack>
    </>
  );
}

export default function BoardPage(): ReactNode {
  const query = useApi(getBoard, { params: { boardId: useParam('boardId') } }, { alsoOn: ['devices'] });
  const [{ edit }, setSearch] = useSearchState();
  const mayEdit = useMay(saveBoard.access);
  return (
    <Loaded query={query}>
      {(board) =>
        edit && mayEdit ? (
          <BoardEditor key={board.id} board={board} onDone={() => setSearch({ edit: '' })} />
        ) : (
          <BoardView board={board} onEdit={mayEdit ? () => setSearch({ edit: '1' }) : undefined} />
        )
      }
    </Loaded>
  );
}
