import { setImmediate } from 'node:timers/promises';
import type { LineProblem, LoggerRecord, ReadBatch } from '#dt80/formats';

export interface Portion {
  readonly records: LoggerRecord[];
  readonly problems: LineProblem[];
}

/** One transaction's worth. */
const MOST_VALUES = 40_000;
/** So that narrow records are not cheap without limit. */
const LEAST_VALUES_IN_A_RECORD = 16;

/** Gathers a reader's batches into portions, and lets other requests run between them. What it read before an error still comes. */
export async function* inPortions(batches: AsyncIterable<ReadBatch>): AsyncGenerator<Portion> {
  let portion: Portion = { records: [], problems: [] };
  let values = 0;
  try {
    for await (const { records, problems } of batches) {
      for (const problem of problems) portion.problems.push(problem);
      values += problems.length;
      for (const record of records) {
        portion.records.push(record);
        values += Math.max(LEAST_VALUES_IN_A_RECORD, record.type === 'data' ? record.values.length : 0);
      }
      if (values >= MOST_VALUES) {
        yield portion;
        portion = { records: [], problems: [] };
        values = 0;
      }
      await setImmediate();
    }
  } catch (error) {
    yield portion;
    throw error;
  }
  yield portion;
}
