export type DriverErrorCode =
  'silent' | 'locked' | 'wrong-password' | 'not-a-logger' | 'refused' | 'endless' | 'damaged' | 'unsendable';

/** The link works, and the conversation with the unit does not. */
export class DriverError extends Error {
  override readonly name = 'DriverError';
  readonly layer = 'logger';

  constructor(
    readonly code: DriverErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** Error numbers differ between firmware versions, so an error is known by its shape. */
export function isErrorLine(text: string): boolean {
  return /^(dataTaker \w+ )?E\d+( - |$)/.test(text);
}

/** A running schedule prints these whenever a sensor fails it, whatever the unit has just been asked. */
export function isScanError(text: string): boolean {
  return /^(dataTaker \w+ )?(E\d+ - (Serial device|No statistical samples)|E8[0-2]$)/i.test(text);
}
