import { invalid } from './commands.js';

/** What ASCII and the GSM 7-bit alphabet have in common, at one septet each. */
const PLAIN = /^[ -Z_a-z]*$/;
const PLAIN_LENGTH = 160;
const UCS2_LENGTH = 70;
const MAX_PARTS = 10;

const ucs2Hex = (text: string): string => Buffer.from(text, 'utf16le').swap16().toString('hex').toUpperCase();

function split(text: string, length: number): string[] {
  const parts = [];
  let part = '';
  for (const character of text) {
    if (part.length + character.length > length) {
      parts.push(part);
      part = '';
    }
    part += character;
  }
  return [...parts, part];
}

/** Text mode (3GPP TS 27.005) cannot join messages, so a long text goes as several. */
export function planSms(to: string, text: string): { setup: string[]; command: string; bodies: string[] } {
  if (!/^\+?\d{3,20}$/.test(to)) throw invalid(`${JSON.stringify(to)} is not a telephone number`);
  // Ctrl-Z or ESC would end the message, and what followed would be a command.
  const clean = text.replace(/\p{Cc}+/gu, ' ');
  // A modem that fell back to command mode would act on `A/` at once; all else needs a CR, which a body never has.
  const plain = PLAIN.test(clean) && !/a\//i.test(clean);
  const encode = plain ? String : ucs2Hex;
  const bodies = split(clean, plain ? PLAIN_LENGTH : UCS2_LENGTH).map((part) => encode(part));
  if (bodies.length > MAX_PARTS) throw invalid(`The text needs more than ${MAX_PARTS} messages`);
  return {
    setup: ['AT+CMGF=1', `AT+CSCS="${plain ? 'IRA' : 'UCS2'}"`, `AT+CSMP=17,167,0,${plain ? 0 : 8}`],
    command: `AT+CMGS="${encode(to)}"`,
    bodies,
  };
}
