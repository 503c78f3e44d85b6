import { checkJob, checkScalings } from './checker/checks.js';
import { outlineJobs, type Report } from './checker/outline.js';
import { channelsIn } from './checker/walk.js';
import type { Diagnostic } from './diagnostics.js';
import { diagnose, readLine, type SourceLine, splitLines } from './parser/line.js';
import type { Line, Program } from './syntax/program.js';
import { DEFAULT_TARGET, LIMITS, type Target } from './target.js';

/** Reads one line, without its ending, as the command port does. It never throws. */
export function parseLine(text: string, target: Target = DEFAULT_TARGET): Line {
  return readLine({ text, offset: 0, number: 1 }, target).line;
}

function lineAt(sources: readonly SourceLine[], offset: number): Omit<SourceLine, 'text'> {
  let [low, high] = [0, sources.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((sources[middle]?.offset ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  return sources[low] ?? { offset: 0, number: 1 };
}

function tooLarge(cause: string): Program {
  const finding = {
    code: 'program-too-large',
    message: `a program is limited to ${cause}`,
    range: { start: 0, end: 0 },
  } as const;
  return { lines: [], jobs: [], diagnostics: [diagnose(finding, { offset: 0, number: 1 })] };
}

/** One warning about `4W` is advice; forty are noise. */
function withoutRepeats(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const said = new Set<string>();
  return diagnostics.filter(
    ({ severity, message }) => severity === 'error' || (!said.has(message) && said.add(message)),
  );
}

/** Reads and checks a whole program. It never throws. */
export function parseProgram(text: string, target: Target = DEFAULT_TARGET): Program {
  if (text.length > LIMITS.programCharacters) return tooLarge(`${LIMITS.programCharacters} characters`);
  const sources = splitLines(text);
  if (sources.length > LIMITS.programLines) return tooLarge(`${LIMITS.programLines} lines`);

  const lines: Line[] = [];
  let channels = 0;
  for (const source of sources) {
    const { line } = readLine(source, target);
    lines.push(line);
    // Sequences let a short text stand for very many channels.
    for (const { ids, reports } of line.statements.flatMap(channelsIn))
      channels += ids.length * reports.length;
    if (channels > LIMITS.programChannels) return tooLarge(`${LIMITS.programChannels} channels`);
  }

  const diagnostics = lines.flatMap(({ warnings, error }) => (error ? [...warnings, error] : warnings));
  const allRead = lines.every(({ error }) => !error);
  const report: Report = (code, message, range) => {
    // What seems undefined may be defined in a line that could not be read.
    if (!allRead && (code === 'undefined-scaling' || code === 'unknown-reference')) return;
    diagnostics.push(diagnose({ code, message, range }, lineAt(sources, range.start)));
  };
  const jobs = outlineJobs(lines, report);
  for (const job of jobs) checkJob(job, target, report);
  checkScalings(lines, report);
  return {
    lines,
    jobs,
    diagnostics: withoutRepeats(diagnostics.sort((a, b) => a.range.start - b.range.start)),
  };
}
