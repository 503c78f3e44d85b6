import { LinkError, type LinkErrorCode } from '#net/stream';

export const FAILURES: [RegExp, LinkErrorCode, string][] = [
  [/^BUSY$/, 'busy', 'The number is busy'],
  [/^NO CARRIER$/, 'no-carrier', 'No modem connected at the other end'],
  [/^NO DIAL ?TONE$/, 'no-dialtone', 'The line has no dial tone'],
  [/^NO ANSWER$/, 'no-answer', 'Nobody answered'],
  [/^(DELAYED|BLACKLISTED)\b/, 'denied', 'The modem will not dial this number again yet'],
  [/^(\+CM[SE] )?ERROR\b/, 'rejected', 'The modem refused the command'],
];

export function invalid(message: string): LinkError {
  return new LinkError('modem', 'invalid-argument', message);
}

/** Digits and dial modifiers alone: `;` would return to command mode and run what follows. */
export function dialCommand(number: string): string {
  const digits = number.replace(/[ ().-]/g, '').toUpperCase();
  if (!/^[TP]?\+?[\d*#,W@!]{1,40}$/.test(digits))
    throw invalid(`${JSON.stringify(number)} is not a telephone number`);
  return `ATD${digits}`;
}

/** One line of settings. It may not dial, answer, go on line or send a message. */
export function initCommand(init: string): string {
  const body = init.trim().replace(/^AT/i, '');
  const basic = body.replace(/[+^#$][A-Z]\w*[^;]*|[&\\%][A-Z]/gi, '');
  if (
    !/^[ -~]{0,200}$/.test(body) ||
    /[ADO]/i.test(basic) ||
    /\+CM(GS|SS|GW|GC)/i.test(body.replaceAll(' ', ''))
  ) {
    throw invalid('An init string is one line of AT settings that does not dial, answer or send');
  }
  return `AT${body}`;
}
