import { posix } from 'node:path';
import { formatTime, type FtpEntry } from '../protocol.js';
import { type FtpFileSystem, FtpRefusal } from './options.js';

/** `*` and `?`, in any case. It steps back only to the last star, so no pattern is slow. */
function matches(pattern: string, name: string): boolean {
  const [wanted, text] = [pattern.toLowerCase(), name.toLowerCase()];
  let [at, star, starAt] = [0, -1, 0];
  for (let index = 0; index < text.length;) {
    if (wanted[at] === '*') [star, starAt] = [++at, index];
    else if (wanted[at] === '?' || wanted[at] === text[index]) [at, index] = [at + 1, index + 1];
    else if (star >= 0) [at, index] = [star, ++starAt];
    else return false;
  }
  return /^\**$/.test(wanted.slice(at));
}

export async function findEntry(files: FtpFileSystem, path: string): Promise<FtpEntry> {
  const name = posix.basename(path);
  const siblings = (await files.list(posix.dirname(path))) ?? [];
  const entry =
    siblings.find((one) => one.name === name) ??
    siblings.find((one) => one.name.toLowerCase() === name.toLowerCase());
  if (!entry) throw new FtpRefusal('No such file or folder.');
  return entry;
}

/** What a listing command means by a folder, a file or a wildcard. */
export async function selectEntries(files: FtpFileSystem, path: string): Promise<readonly FtpEntry[]> {
  const name = posix.basename(path);
  if (!/[*?]/.test(name)) return (await files.list(path)) ?? [await findEntry(files, path)];
  const siblings = await files.list(posix.dirname(path));
  if (!siblings) throw new FtpRefusal('No such folder.');
  return siblings.filter((entry) => name === '*.*' || matches(name, entry.name));
}

const HALF_YEAR_MS = 182 * 86_400_000;

export function unixLine({ name, type, size = 0, modified = 0 }: FtpEntry, now: number): string {
  const [, day, month, year, time] = new Date(modified).toUTCString().split(' ');
  const when = Math.abs(now - modified) < HALF_YEAR_MS ? time?.slice(0, 5) : year?.padStart(5);
  const mode = type === 'folder' ? 'drwxr-xr-x' : '-rw-r--r--';
  return [mode, '1 ftp ftp', String(size).padStart(10), month, day, when, name].join(' ');
}

export function factsLine({ name, type, size = 0, modified }: FtpEntry): string {
  const modify = modified === undefined ? '' : `modify=${formatTime(modified)};`;
  return `type=${type === 'folder' ? 'dir' : 'file'};size=${size};${modify} ${name}`;
}
