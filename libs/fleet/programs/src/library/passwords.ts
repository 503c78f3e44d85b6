import { PLACEHOLDER, TemplateError } from '#dt80/engine';
import { REDACTED, redactSecrets } from '#dt80/language';

const PROBE = '\u0001';
const MASK = /\*{4}(?!\*)/g;

/** Where a line has a hidden password, as against a row of stars in a comment. */
function masksIn(line: string): number[] {
  const probed = (at: number): string => line.slice(0, at) + PROBE + line.slice(at + REDACTED.length);
  return [...line.matchAll(MASK)]
    .map(({ index }) => index)
    .filter((at) => !redactSecrets(probed(at)).includes(PROBE));
}

/** The account that a password opens, so that an edit cannot send it to another host. */
function accountAt(line: string, at: number): string {
  const before = line.slice(0, at);
  const user = /[a-z]{3,5}:\/\/[^\s:/"]*:$/i.exec(before)?.[0];
  const host = /^@[^\s/"]*/.exec(line.slice(at + REDACTED.length))?.[0];
  return user && host ? user + host : before.trim();
}

function passwordsIn(text: string): Map<string, string> {
  const passwords = new Map<string, string>();
  for (const line of text.split('\n')) {
    const shown = redactSecrets(line);
    const masks = masksIn(shown);
    let shift = 0;
    for (const [index, at] of masks.entries()) {
      const after = shown.slice(at + REDACTED.length, masks[index + 1]);
      const start = at + shift;
      const end = index === masks.length - 1 ? line.length - after.length : line.indexOf(after, start + 1);
      passwords.set(accountAt(shown, at), line.slice(start, end));
      shift += end - start - REDACTED.length;
    }
  }
  return passwords;
}

/** Puts the passwords of `earlier` back where `edited` still hides them. */
export function restorePasswords(edited: string, earlier: string): string {
  const known = passwordsIn(earlier);
  const restored = edited.split('\n').map((line, index) => {
    const shown = redactSecrets(line);
    if (shown.match(PLACEHOLDER)?.length !== line.match(PLACEHOLDER)?.length)
      throw new TemplateError(
        `Line ${index + 1}: a password cannot be a parameter, as their values are shown`,
      );
    return masksIn(line).reduceRight((text, at) => {
      const password = known.get(accountAt(line, at));
      if (password === undefined)
        throw new TemplateError(
          `Line ${index + 1}: type the password in place of ${REDACTED}, as none is kept for this account`,
        );
      return text.slice(0, at) + password + text.slice(at + REDACTED.length);
    }, line);
  });
  return restored.join('\n');
}
