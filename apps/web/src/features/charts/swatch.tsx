import { useComputedColorScheme } from '@mantine/core';
import type { ReactNode } from 'react';
import { colourOf } from './lines.js';

export function Swatch({ index }: { index: number }): ReactNode {
  return <span className="swatch" style={{ background: colourOf(index, useComputedColorScheme()) }} />;
}
