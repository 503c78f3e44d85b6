import { ActionIcon, Button, Group, Modal, Stack, TextInput } from '@mantine/core';
import { useBlocker } from '@tanstack/react-router';
import { ArrowLeft, ArrowRight, Copy, Pencil, Plus, Trash2 } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { type Board, getBoard, MOST_TILES, removeBoard, saveBoard, type Tile } from '#contracts/boards';
import {
  ActionButton,
  ApiError,
  call,
  confirm,
  EmptyState,
  ErrorState,
  PageHeader,
  Panel,
  refresh,
  useGo,
} from '../../shell/index.js';
import { TileForm } from './tile-form.js';
import { TileGrid } from './tiles/tile-grid.js';
import { useTileReadings } from './use-tile-readings.js';

const OVERWRITE = {
  title: 'Save over their changes?',
  message: 'Someone else has saved this board since you began editing. Saving yours discards what they did.',
  confirmLabel: 'Save mine',
  danger: true,
};
const DISCARD = {
  title: 'Leave without saving?',
  message: 'Your changes to this board will be lost.',
  confirmLabel: 'Discard changes',
};

/** False if the user would rather not overwrite a colleague. */
async function save(boardId: string, body: Pick<Board, 'name' | 'tiles' | 'version'>): Promise<boolean> {
  const params = { boardId };
  try {
    await call(saveBoard, { params, body });
  } catch (error) {
    if (!(error instanceof ApiError && error.code === 'edited-elsewhere')) throw error;
    const { version } = await call(getBoard, { params });
    return (await confirm(OVERWRITE)) && save(boardId, { ...body, version });
  }
  await refresh(getBoard.topic);
  return true;
}

interface TileToolsProps {
  tiles: Tile[];
  index: number;
  setTiles: (tiles: Tile[]) => void;
  move: (from: number, to: number) => void;
  edit: () => void;
}

function TileTools({ tiles, index, setTiles, move, edit }: TileToolsProps): ReactNode {
  const copy = (): void => setTiles(tiles.toSpliced(index, 0, ...tiles.slice(index, index + 1)));
  const tools = [
    { label: 'Move earlier', Icon: ArrowLeft, act: () => move(index, index - 1), disabled: index === 0 },
    {
      label: 'Move later',
      Icon: ArrowRight,
      act: () => move(index, index + 1),
      disabled: index === tiles.length - 1,
    },
    { label: 'Change tile', Icon: Pencil, act: edit },
    { label: 'Copy tile', Icon: Copy, act: copy, disabled: tiles.length >= MOST_TILES },
    { label: 'Remove tile', Icon: Trash2, act: () => setTiles(tiles.toSpliced(index, 1)) },
  ];
  return (
    <ActionIcon.Group mx="auto">
      {tools.map(({ label, Icon, act, disabled }) => (
        <ActionIcon
          key={label}
          variant="default"
          aria-label={label}
          title={label}
          disabled={disabled}
          onClick={act}
        >
          <Icon size={14} />
        </ActionIcon>
      ))}
    </ActionIcon.Group>
  );
}

export function BoardEditor({ board, onDone }: { board: Board; onDone: () => void }): ReactNode {
  const [opened] = useState(board);
  const [name, setName] = useState(board.name);
  const [tiles, setTiles] = useState(board.tiles);
  /** One past the end is a new tile. */
  const [editing, setEditing] = useState<number | null>(null);
  const { readings, error } = useTileReadings(tiles);
  const go = useGo();

  const finished = useRef(false);
  const unsaved = (): boolean => !finished.current && (name !== opened.name || tiles !== opened.tiles);
  useBlocker({
    shouldBlockFn: async () => unsaved() && !(await confirm(DISCARD)),
    enableBeforeUnload: unsaved,
  });
  const finish = (leave: () => void): void => {
    finished.current = true;
    leave();
  };
  const move = (from: number, to: number): void =>
    setTiles(tiles.toSpliced(from, 1).toSpliced(to, 0, ...tiles.slice(from, from + 1)));

  const actions = (
    <>
      <Button variant="default" onClick={onDone}>
        Cancel
      </Button>
      <ActionButton
        variant="filled"
        run={async () => {
          if (await save(board.id, { name, tiles, version: opened.version })) finish(onDone);
        }}
      >
        Save board
      </ActionButton>
    </>
  );
  return (
    <>
      <PageHeader
        title={`Editing ${board.name}`}
        description="Drag tiles, or use their arrows, to arrange them."
        actions={actions}
      />
      <Stack>
        <Group gap="xs" align="flex-end">
          <TextInput
            label="Board name"
            flex="0 1 280px"
            value={name}
            onChange={(event) => setName(event.currentTarget.value)}
          />
          <Button
            variant="default"
            leftSection={<Plus size={16} />}
            disabled={tiles.length >= MOST_TILES}
            onClick={() => setEditing(tiles.length)}
          >
            Add a tile
          </Button>
          <ActionButton
            ml="auto"
            c="red"
            run={() =>
              call(removeBoard, { params: { boardId: board.id } }).then(() => finish(() => go('/boards')))
            }
            confirm={{
              title: `Remove ${board.name}?`,
              message: 'Its share links stop working.',
              confirmLabel: 'Remove it',
              danger: true,
            }}
          >
            Remove board
          </ActionButton>
        </Group>
        {error && <ErrorState error={error} />}
        {tiles.length === 0 && (
          <Panel>
            <EmptyState title="No tiles yet">Add a tile, and choose the channel that it shows.</EmptyState>
          </Panel>
        )}
        <TileGrid
          tiles={tiles}
          readings={readings}
          onMove={move}
          toolsFor={(index) => (
            <TileTools {...{ tiles, index, setTiles, move }} edit={() => setEditing(index)} />
          )}
        />
      </Stack>
      <Modal
        opened={editing !== null}
        onClose={() => setEditing(null)}
        title="Tile"
        size="lg"
        closeOnClickOutside={false}
      >
        {editing !== null && (
          <TileForm
            tile={tiles[editing]}
            onTile={(tile) => setTiles(tiles.toSpliced(editing, 1, tile))}
            close={() => setEditing(null)}
          />
        )}
      </Modal>
    </>
  );
}
