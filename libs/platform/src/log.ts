import pino from 'pino';
import type { Environment } from './settings.js';

type Fields = Record<string, unknown>;

/** JSON lines on standard error. An error goes in the field `err`. */
export class Log {
  private readonly output: pino.Logger;

  constructor(level: Environment['OUTSTATION_LOG_LEVEL']) {
    this.output = pino(
      {
        level,
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (label) => ({ level: label }) },
        // Drivers hang whole connections, passwords included, on their errors.
        serializers: { err: (error: unknown) => (error instanceof Error ? error.stack : String(error)) },
      },
      pino.destination({ fd: 2, sync: true }),
    );
  }

  debug(message: string, fields: Fields = {}): void {
    this.output.debug(fields, message);
  }

  info(message: string, fields: Fields = {}): void {
    this.output.info(fields, message);
  }

  warn(message: string, fields: Fields = {}): void {
    this.output.warn(fields, message);
  }

  error(message: string, fields: Fields = {}): void {
    this.output.error(fields, message);
  }
}
