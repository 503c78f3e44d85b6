/** The answer to STATUS9, such as `/C/d/E/f/h`. Every firmware gives it in every mode, so it marks the end of a reply. */
export const ASK_SWITCHES = 'STATUS9';

const LONGEST_SWITCH_LINE = 100;
const MORE_THAN_A_JOB_SETS = 16;

/** An alarm's text need not end its line, so anything may stand before them. A job's own are few, or out of order. */
export function switchesIn(text: string): string | undefined {
  const found = /((?:\/[A-Za-z]){10,})(?:"?;\d+;\w{4})?\s*$/.exec(text.slice(-LONGEST_SWITCH_LINE))?.[1];
  const letters = found?.toUpperCase().match(/\w/g) ?? [];
  return letters.length >= MORE_THAN_A_JOB_SETS || letters.join() === letters.toSorted().join()
    ? found
    : undefined;
}

export function isOn(switches: string, letter: string): boolean {
  return switches.includes(`/${letter}`);
}

/** The commands that give the wanted switches, such as `/H/m`, and that undo it. Both are empty if nothing differs. */
export function switchChange(switches: string, wanted: string): { set: string; undo: string } {
  const differing = (wanted.match(/\/./g) ?? []).filter((one) => !switches.includes(one));
  const opposite = (one: string): string =>
    one === one.toUpperCase() ? one.toLowerCase() : one.toUpperCase();
  return { set: differing.join(''), undo: differing.map(opposite).join('') };
}
