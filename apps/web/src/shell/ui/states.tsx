import { Alert, Button, Center, Loader, Stack, Text } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import { CatchBoundary, useLocation } from '@tanstack/react-router';
import { type LucideIcon, TriangleAlert } from 'lucide-react';
import { type ReactNode, Suspense } from 'react';
import { ApiError, messageOf } from '../api/problem.js';

interface EmptyStateProps {
  title: string;
  /** What to do next. */
  children: ReactNode;
  action?: ReactNode;
  icon?: LucideIcon;
}

export function EmptyState({ title, children, action, icon: Icon }: EmptyStateProps): ReactNode {
  return (
    <Stack align="center" gap={6} py="xl" px="md" ta="center">
      {Icon && <Icon size={28} strokeWidth={1.5} color="var(--mantine-color-dimmed)" />}
      <Text fw={600}>{title}</Text>
      <Text c="dimmed" size="sm" maw={460} mb={action ? 6 : 0}>
        {children}
      </Text>
      {action}
    </Stack>
  );
}

export function Loading(): ReactNode {
  return (
    <Center py="xl" role="status" aria-label="Loading" aria-busy>
      <Loader size="sm" color="gray" />
    </Center>
  );
}

export function ErrorState({ error, onRetry }: { error: unknown; onRetry?: () => void }): ReactNode {
  return (
    <Alert color="red" icon={<TriangleAlert size={18} />} py="xs">
      {messageOf(error)}
      {onRetry && (
        <Button variant="default" size="compact-sm" ml="sm" onClick={onRetry}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** Old data stays up through a failed refresh, unless the thing itself is gone. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>): ReactNode {
  const gone = query.error instanceof ApiError && query.error.status === 404;
  if (query.data !== undefined && !gone) return children(query.data);
  return query.error ? <ErrorState error={query.error} onRetry={() => void query.refetch()} /> : <Loading />;
}

function Crashed({ error }: { error: unknown }): ReactNode {
  const message = `This part of the page failed: ${messageOf(error)}`;
  return <ErrorState error={message} onRetry={() => location.reload()} />;
}

/** Holds a lazily loaded part, so that its failure leaves the rest of the page standing. */
export function Contained({ quiet, children }: { quiet?: boolean; children: ReactNode }): ReactNode {
  const path = useLocation({ select: ({ pathname }) => pathname });
  return (
    <CatchBoundary getResetKey={() => path} errorComponent={Crashed}>
      <Suspense fallback={quiet ? null : <Loading />}>{children}</Suspense>
    </CatchBoundary>
  );
}
