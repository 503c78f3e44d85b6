import './programs.css';
import { lintGutter } from '@codemirror/lint';
import { Compartment, EditorState, type Extension } from '@codemirror/state';
import { EditorView, lineNumbers } from '@codemirror/view';
import { minimalSetup } from 'codemirror';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';

const changing = new Compartment();

interface CodeEditorProps {
  initialText: string;
  language: Extension;
  readOnly: boolean;
  onChange: (text: string) => void;
}

export function CodeEditor({ initialText, language, readOnly, onChange }: CodeEditorProps): ReactNode {
  const holder = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const first = useRef(initialText);
  const changed = useEffectEvent(onChange);

  useEffect(() => {
    const made = new EditorView({
      parent: holder.current ?? undefined,
      doc: first.current,
      extensions: [
        minimalSetup,
        lineNumbers(),
        lintGutter(),
        EditorView.lineWrapping,
        EditorView.theme({
          '.cm-cursor': { borderLeftColor: 'currentColor' },
          '.cm-selectionBackground': { background: '#6db3ee55 !important' },
        }),
        EditorView.contentAttributes.of({ 'aria-label': 'Job text', tabindex: '0' }),
        EditorView.updateListener.of(({ docChanged, state }) => {
          if (docChanged) changed(state.doc.toString());
        }),
        changing.of([]),
      ],
    });
    view.current = made;
    return () => made.destroy();
  }, []);

  useEffect(() => {
    view.current?.dispatch({ effects: changing.reconfigure([language, EditorState.readOnly.of(readOnly)]) });
  }, [language, readOnly]);

  return <div ref={holder} className="job-editor" />;
}
