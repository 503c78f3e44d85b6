import { withNested } from './checker/walk.js';
import { splitLines } from './parser/line.js';
import { commandNamed } from './parser/statements.js';
import { parseLine } from './parse.js';
import type { Channel } from './syntax/channels.js';
import type { Command } from './syntax/commands.js';
import type { Statement } from './syntax/program.js';
import { COMMAND_EFFECTS, type CommandEffect, COMMANDS } from './tables/commands.js';
import { PROFILE_SECTIONS } from './tables/profile.js';
import { rowOf } from './tables/rows.js';

export interface Classification {
  /** The most harmful thing that the text does, now or through an alarm that it defines. */
  readonly effect: CommandEffect;
  /** It only reads, so it can be sent again when its outcome is unknown. */
  readonly repeatable: boolean;
  readonly erases: boolean;
  readonly cutsLink: boolean;
}

function commandEffect(command: Command): CommandEffect {
  const listed = COMMANDS[command.name].effect;
  const ifGiven = (argument: unknown): CommandEffect => (argument === undefined ? 'reads' : listed);
  switch (command.name) {
    case 'P':
      return ifGiven(command.value);
    case 'DT':
      return ifGiven(command.time);
    case 'PASSWORD':
      return ifGiven(command.password);
    case 'PH':
    case 'PS':
      return ifGiven(command.settings);
    case 'FUNCTION':
      return ifGiven(command.definition);
    case 'SETMODBUS':
      return ifGiven(command.format ?? command.scale);
    case 'SESSION':
      return ({ LIST: 'reads', CLEAR: 'erases', START: 'changes', STOP: 'cuts-link' } as const)[
        command.action
      ];
    case 'PROFILE':
      if (command.value === undefined) return 'reads';
      // A section that we do not know may well be the modem's.
      return (rowOf(PROFILE_SECTIONS, command.section ?? '') ?? { carriesLink: true }).carriesLink
        ? 'cuts-link'
        : listed;
    case 'SERVICEDATA':
      return command.path === null ? listed : 'changes';
    case 'U':
    case 'A':
      return command.destination ? 'changes' : listed;
    case 'COPYD': {
      const { delete: deletes, start, dest, format } = command.options;
      if (deletes) return 'erases';
      return typeof start === 'string' || format === 'dbd' || (dest && dest.scheme !== 'stream')
        ? 'changes'
        : listed;
    }
    default:
      return listed;
  }
}

function channelEffect({ type, assignment, sampling, reports }: Channel): CommandEffect {
  const sets = assignment !== undefined && type !== 'CALC';
  // Giving a counter or timer its wrap value also resets it.
  const resets = sampling.reset ?? (sampling.factor !== undefined && ['C', 'HSC', 'ST'].includes(type));
  const stores = sampling.rainflow ?? reports.some((report) => report.assignments ?? report.histogram);
  return sets || resets || stores || type === 'SERIAL' ? 'changes' : 'reads';
}

function effectOf(statement: Statement): CommandEffect {
  if (statement.kind === 'command') return commandEffect(statement);
  return statement.kind === 'channel' ? channelEffect(statement) : 'changes';
}

/** A unit may accept what the parser does not, so the worst is assumed of every word in such a line. */
function unreadEffects(line: string): CommandEffect[] {
  const words: string[] = line.toUpperCase().match(/[A-Z]+/g) ?? [];
  const named = words.flatMap((word) => commandNamed(word) ?? []).map((name) => COMMANDS[name].effect);
  if (/\bDEL[A-Z]*[ \t]*=/i.test(line)) named.push('erases');
  if (words.includes('PROFILE')) named.push('cuts-link');
  return ['changes', ...named];
}

/** What sending this text to a logger would do. */
export function classifyCommands(text: string): Classification {
  const effects = new Set<CommandEffect>();
  for (const source of splitLines(text)) {
    const { statements, error } = parseLine(source.text);
    for (const statement of statements.flatMap(withNested)) effects.add(effectOf(statement));
    for (const effect of error ? unreadEffects(source.text) : []) effects.add(effect);
  }
  const effect = COMMAND_EFFECTS.findLast((candidate) => effects.has(candidate)) ?? 'reads';
  return {
    effect,
    repeatable: effect === 'reads',
    erases: effects.has('erases'),
    cutsLink: effects.has('cuts-link'),
  };
}
