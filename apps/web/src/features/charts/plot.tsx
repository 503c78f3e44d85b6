import 'uplot/dist/uPlot.min.css';
import './plot.css';
import { useComputedColorScheme } from '@mantine/core';
import { type ReactNode, useEffect, useEffectEvent, useRef } from 'react';
import uPlot from 'uplot';
import type { Mark } from '#contracts/records-channels';
import { formatTime } from '../../shell/index.js';
import type { Line } from './lines.js';
import { alignedData, drawMarks, drawPaper, type Look, plotOptions } from './plot-options.js';
import { bounded, type Range } from './view.js';

interface PlotProps {
  lines: Line[];
  range: Range;
  zone: string;
  height: number;
  marks?: readonly Mark[];
  /** The user dragged across a range. */
  onZoom?: (range: Range) => void;
  /** The time of the point under the pointer. */
  onPoint?: (time: number | null) => void;
}

/** Draws lines that are at hand. `Chart` is the one that reads them. */
export function Plot({ lines, range, zone, height, marks, onZoom, onPoint }: PlotProps): ReactNode {
  const element = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const scheme = useComputedColorScheme();
  const look = JSON.stringify({ lines: lines.map(({ axis, units }) => ({ axis, units })), zone, scheme });

  const paper = useEffectEvent((made: uPlot) => drawPaper(made, scheme));
  const mark = useEffectEvent((made: uPlot) => drawMarks(made, marks ?? [], scheme));
  const point = useEffectEvent(({ cursor, data }: uPlot) => onPoint?.(data[0][cursor.idx ?? -1] ?? null));
  const zoom = useEffectEvent((made: uPlot) => {
    const { left, width } = made.select;
    made.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    if (width > 0) onZoom?.(bounded(made.posToVal(left, 'x'), made.posToVal(left + width, 'x')));
  });

  useEffect(() => {
    const holder = element.current;
    if (!holder) return undefined;
    const options = plotOptions(JSON.parse(look) as Look);
    const hooks: uPlot.Hooks.Arrays = {
      drawClear: [(made) => paper(made)],
      draw: [(made) => mark(made)],
      setCursor: [(made) => point(made)],
      setSelect: [(made) => zoom(made)],
    };
    const empty = options.series.map(() => []) as unknown as uPlot.AlignedData;
    const made = new uPlot({ ...options, hooks, width: holder.clientWidth, height }, empty, holder);
    const resizing = new ResizeObserver(() => {
      if (made.width !== holder.clientWidth) made.setSize({ width: holder.clientWidth, height });
    });
    resizing.observe(holder);
    plot.current = made;
    return () => {
      resizing.disconnect();
      made.destroy();
    };
  }, [look, height]);

  useEffect(() => {
    plot.current?.batch((made: uPlot) => {
      made.setData(alignedData(lines));
      made.setScale('x', { min: range.from, max: range.to });
    });
  }, [look, height, lines, marks, range.from, range.to]);

  const names = lines.map(({ label }) => label).join(', ');
  const description = `Chart of ${names}, from ${formatTime(range.from, zone)} to ${formatTime(range.to, zone)}`;
  return <div ref={element} className="plot" role="img" aria-label={description} style={{ height }} />;
}
