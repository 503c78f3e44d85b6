import { Box, Group, NativeSelect, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { Link } from '@tanstack/react-router';
import { Fragment, type ReactNode } from 'react';
import { useGo } from '../address.js';
import { TextLink } from './links.js';

interface Heading {
  title: string;
  description?: ReactNode;
  actions?: ReactNode;
}

interface PageHeaderProps extends Heading {
  parent?: { label: string; to: string };
  badge?: ReactNode;
}

/** A page's one h1. Tabs and settings sections use `Panel` instead. */
export function PageHeader({ title, description, actions, parent, badge }: PageHeaderProps): ReactNode {
  useDocumentTitle(`${title} · Outstation`);
  return (
    <Group justify="space-between" align="flex-end" mb="md" gap="sm">
      <Box miw={0}>
        {parent && (
          <TextLink to={parent.to} fz="sm">
            ‹ {parent.label}
          </TextLink>
        )}
        <Group gap="sm">
          <Title order={1}>{title}</Title>
          {badge}
        </Group>
        <Text component="div" c="dimmed" size="sm" mt={2}>
          {description}
        </Text>
      </Box>
      {actions && <Group gap="xs">{actions}</Group>}
    </Group>
  );
}

interface PanelProps extends Partial<Heading> {
  /** No padding round the content: for a table. */
  flush?: boolean;
  children?: ReactNode;
}

export function Panel({ title, description, actions, flush, children }: PanelProps): ReactNode {
  const headed = Boolean(title ?? actions);
  return (
    <section className="panel">
      {headed && (
        <Group justify="space-between" gap="xs" px="md" pt="sm" pb={flush ? 'xs' : 0}>
          <Box miw={0} flex={description ? '1 1 200px' : '1 1 auto'}>
            {title && <Title order={2}>{title}</Title>}
            <Text component="div" c="dimmed" size="sm">
              {description}
            </Text>
          </Box>
          {actions && <Group gap="xs">{actions}</Group>}
        </Group>
      )}
      <Box p={flush ? 0 : 'md'} pt={headed && !flush ? 'sm' : undefined} px={flush ? 4 : undefined}>
        {children}
      </Box>
    </section>
  );
}

/** Names and values, side by side. A value that is null or undefined is left out. */
export function Facts({ facts }: { facts: Record<string, ReactNode> }): ReactNode {
  const known = Object.entries(facts).filter(([, value]) => value !== null && value !== undefined);
  return (
    <Box component="dl" m={0} display="grid" style={{ gridTemplateColumns: 'auto 1fr', gap: '6px 20px' }}>
      {known.map(([name, value]) => (
        <Fragment key={name}>
          <Text component="dt" size="sm" c="dimmed">
            {name}
          </Text>
          <Text component="dd" size="sm" m={0} miw={0} style={{ overflowWrap: 'anywhere' }}>
            {value}
          </Text>
        </Fragment>
      ))}
    </Box>
  );
}

interface SectionsProps {
  label: string;
  links: { to: string; label: string; group?: string }[];
  current: string;
  children: ReactNode;
}

/** A list of links beside the content, or a drop-down above it on a narrow screen. */
export function Sections({ label, links, current, children }: SectionsProps): ReactNode {
  const go = useGo();
  return (
    <div className="sections">
      <Box component="nav" aria-label={label} visibleFrom="md">
        {links.map((link, index) => (
          <Fragment key={link.to}>
            {link.group !== links[index - 1]?.group && (
              <Text size="xs" fw={600} c="dimmed" px={10} mt={index > 0 ? 'md' : 0} mb={4}>
                {link.group}
              </Text>
            )}
            <Link
              to={link.to}
              activeOptions={{ exact: true }}
              aria-current={link.to === current ? 'page' : undefined}
            >
              {link.label}
            </Link>
          </Fragment>
        ))}
      </Box>
      <NativeSelect
        hiddenFrom="md"
        aria-label={label}
        data={links.map((link) => ({ value: link.to, label: link.label }))}
        value={current}
        onChange={(event) => go(event.currentTarget.value)}
      />
      <Stack miw={0}>{children}</Stack>
    </div>
  );
}
