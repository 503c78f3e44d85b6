import { autocompletion } from '@codemirror/autocomplete';
import { linter } from '@codemirror/lint';
import type { Extension } from '@codemirror/state';
import { Decoration, EditorView, hoverTooltip } from '@codemirror/view';
import { PLACEHOLDER, type TemplateParameter } from '#dt80/engine';
import { completionsAt, highlight, hoverAt, parseProgram, type Target } from '#dt80/language';

interface Filled {
  text: string;
  /** From an offset in what was typed to one in `text`, and back. */
  inward: (offset: number) => number;
  outward: (offset: number) => number;
}

/** The parser sees each parameter's default, while positions are those of the text as typed. */
function withDefaults(typed: string, parameters: readonly TemplateParameter[]): Filled {
  const places: { typedEnd: number; filledEnd: number }[] = [];
  let growth = 0;
  const text = typed.replace(PLACEHOLDER, (placeholder, name: string, at: number) => {
    const value = parameters.find((one) => one.name === name)?.default || '1';
    growth += value.length - placeholder.length;
    places.push({ typedEnd: at + placeholder.length, filledEnd: at + placeholder.length + growth });
    return value;
  });
  const shift =
    (from: 'typedEnd' | 'filledEnd', to: typeof from, limit: number) =>
    (offset: number): number => {
      const place = places.findLast((one) => one[from] <= offset);
      return Math.min(limit, place ? offset + place[to] - place[from] : offset);
    };
  return {
    text,
    inward: shift('typedEnd', 'filledEnd', text.length),
    outward: shift('filledEnd', 'typedEnd', typed.length),
  };
}

/** Colours, errors, completion and help, all from the engine's own parser. */
export function jobLanguage(target: Target, parameters: readonly TemplateParameter[]): Extension {
  const read = (doc: { toString(): string }): Filled => withDefaults(doc.toString(), parameters);
  const colours = EditorView.decorations.compute(['doc'], ({ doc }) => {
    const { text, outward } = read(doc);
    const marks = highlight(text, target).flatMap(({ kind, range }) => {
      const [from, to] = [outward(range.start), outward(range.end)];
      return from < to ? Decoration.mark({ class: `job-${kind}` }).range(from, to) : [];
    });
    return Decoration.set(marks, true);
  });
  const errors = linter(
    ({ state }) => {
      const { text, outward } = read(state.doc);
      return parseProgram(text, target).diagnostics.map(({ severity, message, range }) => {
        const from = outward(range.start);
        return { severity, message, from, to: Math.max(from, outward(range.end)) };
      });
    },
    { delay: 250 },
  );
  const completion = autocompletion({
    override: [
      ({ state, pos, explicit }) => {
        const { text, inward, outward } = read(state.doc);
        const { from, options } = completionsAt(text, inward(pos), target);
        if (outward(from) >= pos && !explicit) return null;
        return {
          from: Math.min(pos, outward(from)),
          options: options.map(({ label, insert, summary }) => ({
            label: insert,
            displayLabel: label,
            detail: summary,
          })),
        };
      },
    ],
    // Enter ends the line unless a suggestion was picked with the arrow keys.
    selectOnOpen: false,
  });
  const help = hoverTooltip(({ state }, pos) => {
    const { text, inward, outward } = read(state.doc);
    const hover = hoverAt(text, inward(pos), target);
    if (!hover) return null;
    const dom = document.createElement('div');
    dom.className = 'job-help';
    dom.textContent = [`${hover.title}: ${hover.summary}`, ...hover.notes].join('\n');
    return { pos: outward(hover.range.start), end: outward(hover.range.end), create: () => ({ dom }) };
  });
  return [colours, errors, completion, help];
}
