/** Milliseconds in each unit of an interval, a time specifier or a store size. */
export const TIME_UNITS: Readonly<Record<string, number>> = {
  T: 1,
  S: 1000,
  M: 60_000,
  H: 3_600_000,
  D: 86_400_000,
};
