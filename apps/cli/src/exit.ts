export const EXIT_BAD_INPUT = 1;
export const EXIT_USAGE = 2;

/** Ends a command with one line on standard error and no stack trace. */
export class CommandFailure extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT_BAD_INPUT,
  ) {
    super(message);
  }
}
