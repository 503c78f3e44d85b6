import type { Console } from '../api/console.js';

export type ConsoleState = Record<string, never>;
export type ConsoleEffect = never;
export type ConsoleMemo = null;
export type ConsoleView = Record<string, never>;

export const loggerConsole: Console = {
  handlers: {},
  initialState: () => ({}),
  admitLine: () => true,
  beginJob: () => undefined,
  endJob: () => undefined,
  resume: () => undefined,
  systemVariable: () => 0,
  view: () => ({}),
};
