function distance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      const substitute = (row[j] ?? 0) + (from[i] === to[j] ? 0 : 1);
      next.push(Math.min(substitute, (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[to.length] ?? 0;
}

/** A clause that names the nearest known word, or nothing if none is near. */
export function suggestion(word: string, known: readonly string[]): string {
  if (word.length < 3 || word.length > 24) return '';
  let best: string | undefined;
  let limit = word.length > 4 ? 3 : 2;
  for (const candidate of known) {
    const edits = distance(word, candidate);
    if (edits < limit) [best, limit] = [candidate, edits];
  }
  return best === undefined ? '' : `; did you mean ${best}?`;
}
