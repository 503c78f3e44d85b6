import { type ReadOptions, readLoggerFile } from '#dt80/formats';

export async function read(input: string | Uint8Array | Uint8Array[], options?: ReadOptions) {
  const pieces = Array.isArray(input) ? input : [typeof input === 'string' ? Buffer.from(input) : input];
  const records: any[] = [];
  const problems: any[] = [];
  for await (const batch of readLoggerFile(pieces, options)) {
    records.push(...batch.records);
    problems.push(...batch.problems);
  }
  return { records, problems };
}

export const at = (text: string) => Date.parse(`${text}Z`);
