import { Button, Group, type MantineBreakpoint, Text, VisuallyHidden } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { type Key, type ReactNode, useEffect, useState } from 'react';
import { Loaded } from './states.js';

export interface Column<Row> {
  /** Empty for a column of buttons. */
  header: ReactNode;
  cell: (row: Row) => ReactNode;
  align?: 'right';
  width?: number | string;
  /** Left out on narrower screens. */
  visibleFrom?: MantineBreakpoint;
  sorted?: 'ascending' | 'descending';
}

interface TableProps<Row> {
  /** Names the table for screen readers. */
  label: string;
  columns: Column<Row>[];
  /** The default is the row's `id`, or else its position. */
  rowKey?: (row: Row) => Key;
  /** An `EmptyState`. */
  empty: ReactNode;
}

function layoutOf({ align, width, visibleFrom }: Omit<Column<never>, 'cell'>): object {
  return {
    className: visibleFrom && `mantine-visible-from-${visibleFrom}`,
    style: { textAlign: align, width },
  };
}

/** Of plain elements, since hundreds of Mantine cells are slow to draw. */
export function DataTable<Row extends object>(props: TableProps<Row> & { rows: readonly Row[] }): ReactNode {
  const { label, columns, rows, rowKey, empty } = props;
  if (rows.length === 0) return empty;
  return (
    <div className="table-scroll" role="group" aria-label={label} tabIndex={0}>
      <table className="data-table" aria-label={label}>
        <thead>
          <tr>
            {columns.map((column, index) => (
              <th key={index} aria-sort={column.sorted} {...layoutOf(column)}>
                {column.header === '' ? <VisuallyHidden>Actions</VisuallyHidden> : column.header}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, position) => (
            <tr key={rowKey?.(row) ?? ('id' in row ? String(row.id) : position)}>
              {columns.map((column, index) => (
                <td key={index} {...layoutOf(column)}>
                  {column.cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export interface Paging {
  /** Spread into the route's query. */
  query: { limit: number; offset: number };
  setOffset: (offset: number) => void;
}

/** Goes back to the first page when `filter` changes. */
export function usePaging(limit = 50, filter = ''): Paging {
  const [place, setPlace] = useState({ offset: 0, filter });
  const offset = place.filter === filter ? place.offset : 0;
  return { query: { limit, offset }, setOffset: (next) => setPlace({ offset: next, filter }) };
}

function Pager({ paging: { query, setOffset }, total }: { paging: Paging; total: number }): ReactNode {
  const { limit, offset } = query;
  useEffect(() => {
    if (offset > 0 && offset >= total) setOffset(0);
  });
  if (total <= limit) return null;
  const step = { variant: 'default', size: 'compact-sm' };
  return (
    <Group justify="flex-end" gap="xs" p="sm">
      <Text size="sm" c="dimmed">
        {offset + 1}–{Math.min(offset + limit, total)} of {total.toLocaleString('en')}
      </Text>
      <Button {...step} disabled={offset === 0} onClick={() => setOffset(Math.max(0, offset - limit))}>
        Previous
      </Button>
      <Button {...step} disabled={offset + limit >= total} onClick={() => setOffset(offset + limit)}>
        Next
      </Button>
    </Group>
  );
}

interface PagedTableProps<Row> extends TableProps<Row> {
  query: UseQueryResult<{ items: Row[]; total?: number }>;
  /** Leave out for a route that is not paged. */
  paging?: Paging;
}

/** A list route as a table, with its loading, error and empty states. */
export function PagedTable<Row extends object>({ query, paging, ...table }: PagedTableProps<Row>): ReactNode {
  return (
    <Loaded query={query}>
      {({ items, total = 0 }) => (
        <>
          <DataTable rows={items} {...table} />
          {paging && <Pager paging={paging} total={total} />}
        </>
      )}
    </Loaded>
  );
}
