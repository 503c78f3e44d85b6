import './programs.css';
import { diffArrays } from 'diff';
import type { ReactNode } from 'react';
import { visibleText } from '../../shell/index.js';

const linesOf = (text: string): string[] => (text ? text.trimEnd().split(/\r?\n/) : []);

export function Difference({
  before,
  after,
  label,
}: {
  before: string;
  after: string;
  label: string;
}): ReactNode {
  const parts = diffArrays(linesOf(before), linesOf(after), { comparator: (a, b) => a.trim() === b.trim() });
  return (
    <pre className="plain-text job-difference" role="group" aria-label={label} tabIndex={0}>
      {parts.map(({ added, removed, value }, index) => {
        const [Part, sign] = added
          ? (['ins', '+'] as const)
          : removed
            ? (['del', '−'] as const)
            : (['span', ' '] as const);
        return <Part key={index}>{value.map((line) => `${sign} ${visibleText(line)}`).join('\n')}</Part>;
      })}
    </pre>
  );
}
