/** Midnight in milliseconds since 1970, or undefined if there is no such date on the logger's calendar. */
export function midnightOf(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  const real =
    date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return real && year <= 9999 ? date.getTime() : undefined;
}

/** `hh[:mm[:ss[.fff]]]` in milliseconds, or undefined. A fixed-format time has a comma before its fraction. */
export function timeOfDay(text: string, highestHour = 23): number | undefined {
  const found = /^(\d{1,5})(?::(\d\d?)(?::(\d\d?)(?:(?:,0)?(\.\d*))?)?)?$/.exec(text);
  if (!found) return undefined;
  const hours = Number(found[1]);
  const minutes = Number(found[2] ?? 0);
  const seconds = Number(found[3] ?? 0);
  if (hours > highestHour || minutes > 59 || seconds > 59) return undefined;
  return ((hours * 60 + minutes) * 60 + seconds) * 1000 + Number(`${found[4] ?? '.'}000`.slice(1, 4));
}

/** `yyyy/mm/dd[,time]` in milliseconds since 1970, or undefined. */
export function isoInstant(text: string): number | undefined {
  const found = /^(\d{4})[/-](\d\d?)[/-](\d\d?)(?:[,T ] *(.+))?$/i.exec(text.trim());
  if (!found) return undefined;
  const midnight = midnightOf(Number(found[1]), Number(found[2]), Number(found[3]));
  const time = timeOfDay(found[4] ?? '0');
  return midnight === undefined || time === undefined ? undefined : midnight + time;
}
