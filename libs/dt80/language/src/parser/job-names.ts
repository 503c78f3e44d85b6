import { LIMITS } from '../target.js';
import type { Cursor } from './cursor.js';
import { readRawString } from './strings.js';

/** The room for a job's name in a store file. */
const LONGEST_NAME = 16;

/** A job's name is also its folder's. */
export function checkJobName(cursor: Cursor, written: string, start: number): string {
  const name = written.trim().toUpperCase();
  if (/[\\/:*?<>|\p{Cc}]|^\.*$/u.test(name))
    cursor.fail('bad-job', 'a job name cannot be empty or hold \\ / : * ? < > or |', start);
  if (name.length > LONGEST_NAME)
    cursor.fail('bad-job', `a job name is limited to ${LIMITS.jobNameLength} characters`, start);
  return name;
}

export function readNewJob(cursor: Cursor): string {
  if (!cursor.reaches('"')) return 'UNTITLED';
  const start = cursor.position;
  const name = checkJobName(cursor, readRawString(cursor, 'bad-job', 'a job name') || 'UNTITLED', start);
  if (name.length > LIMITS.jobNameLength) {
    cursor.warn(
      'beyond-documented-limit',
      `a physical unit may cut or refuse a job name of over ${LIMITS.jobNameLength} characters`,
      start,
    );
  }
  return name;
}

export function readJobChoice(cursor: Cursor): string | null {
  if (cursor.takeSpaced('*')) return '*';
  if (!cursor.reaches('"')) return null;
  const start = cursor.position;
  const written = readRawString(cursor, 'bad-job', 'a job name');
  return written === '*' ? written : checkJobName(cursor, written, start);
}
