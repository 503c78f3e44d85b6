import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Effect, Logger, MemoryStore } from '#dt80/engine';
import { COUNTING_JOB, START } from './desk.js';

// prettier-ignore
const LINES = [
  COUNTING_JOB, 'BEGIN"SMALL"\nRA("A:",DATA:4R)1S 1$="x" T 1V DO1"t"{COPYD start=new id=5 dest=A:\\N.CSV}\nLOGON\nEND',
  'RUNJOB"TALLY"', 'RUNJOB"SMALL"', 'LOCKJOB*', 'UNLOCKJOB*', 'DELJOB*', 'DELALLJOBS', 'RESET', 'HRESET', 'RUNJOBONRESET', '/H', '/h',
  'U', 'A*', 'U(LAST)', 'Q', 'COPYD job=* archive=y', 'COPYD start=new delete=y', 'COPYD format=free archive=y step=2',
  'COPYD job=* format=dbd merge=n', 'COPYD format=dbd archive=y delete=y dest=JOBS\\TALLY\\ALL.DBD', 'COPYD dest=ftp://example.org/',
  'ARCHIVE*', 'MOVEDATA*', 'DELD end=-00:00:02 archive=y', 'DELDATA*', 'LISTD job=*', 'DIRJOB*', 'DIRTREE', 'DELTREE "JOBS"',
  'DEL "JOBS\\TALLY\\A\\DATA_A.DBD"', 'COPY "JOBS\\TALLY\\B\\DATA_B.DBD" "A:"', 'FORMAT "A:"', 'REMOVEMEDIA', 'SESSION LIST',
  'DT=[2025/01/01,00:00:00]', 'SERVICEDATA', 'PROFILE PARAMETERS P41=0',
];

function play(steps: [line: string, seconds: number][], between: (logger: Logger) => Logger): Effect[] {
  const store = new MemoryStore();
  const effects: Effect[] = [];
  let logger = Logger.create({ time: START });
  for (const [line, seconds] of [[COUNTING_JOB, 3] as const, ...steps]) {
    const until = logger.time + seconds * 1000;
    logger.submit(line);
    do {
      for (const { id, request } of logger.requests)
        if (request.kind === 'read-records') logger.answer(id, store.read(request));
      for (const effect of logger.advance(until).effects) {
        store.keep(effect);
        effects.push(effect);
      }
      logger = between(logger);
    } while (logger.requests.length > 0);
  }
  return effects;
}

test('any run of console commands gives the same effects when the logger is saved at every pause', () => {
  const steps = fc.array(fc.tuple(fc.constantFrom(...LINES), fc.nat(3)), { maxLength: 20, size: 'max' });
  fc.assert(
    fc.property(steps, (script) => {
      expect(JSON.stringify(play(script, (logger) => Logger.restore(logger.save())))).toBe(
        JSON.stringify(play(script, (logger) => logger)),
      );
    }),
    { seed: 85, numRuns: 100 },
  );
});
