import { Button, Group } from '@mantine/core';
import { Check, Copy } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';

/** Loggers write a control character as a caret and the letter this far on: ESC is `^[`. */
const CARET_OFFSET = 0x40;

/** Line ends and tabs work. Any other control character, or one that reorders text, is shown and not obeyed. */
export function visibleText(text: string): string {
  return text.replace(/\r+\n?/g, '\n').replace(/[^\P{Cc}\n\t]|\p{Bidi_Control}/gu, (control) => {
    const code = control.charCodeAt(0);
    return code < 0x20 ? `^${String.fromCharCode(CARET_OFFSET + code)}` : '\ufffd';
  });
}

interface PlainTextProps {
  text: string;
  /** Names it for screen readers. */
  label: string;
  maxHeight?: number | string;
}

/** For whatever a logger or a user wrote. */
export function PlainText({ text, label, maxHeight = 480 }: PlainTextProps): ReactNode {
  return (
    <pre className="plain-text" role="group" aria-label={label} tabIndex={0} style={{ maxHeight }}>
      {visibleText(text)}
    </pre>
  );
}

export function Copyable({ text, label }: { text: string; label: string }): ReactNode {
  const shown = useRef<HTMLElement>(null);
  const [outcome, setOutcome] = useState<'Copy' | 'Copied' | 'Selected'>('Copy');
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setOutcome('Copied');
    } catch {
      // A page served by plain HTTP has no clipboard.
      if (shown.current) getSelection()?.selectAllChildren(shown.current);
      setOutcome('Selected');
    }
  };
  return (
    <Group gap="xs" wrap="nowrap" align="flex-start" role="group" aria-label={label}>
      <code ref={shown} className="plain-text" style={{ flex: 1, paddingBlock: 7 }}>
        {text}
      </code>
      <Button
        variant="default"
        flex="none"
        leftSection={outcome === 'Copy' ? <Copy size={14} /> : <Check size={14} />}
        onClick={() => void copy()}
        onBlur={() => setOutcome('Copy')}
      >
        {outcome}
      </Button>
    </Group>
  );
}
