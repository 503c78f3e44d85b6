export const REDACTED = '****';

/** The password runs to the last `@` before the host, for people leave an `@` in it unescaped. */
const URI_PASSWORD = /(\b[a-z]{3,5}:\/\/[^\s:/"]{0,255}:)(?:[^\s"]{1,255}|[^"\r\n]{1,255}?)(?=@)/gi;
/** `PASSWORD="x"`, `"PASSWORD"="x"`, `SMTP_PASSWORD=x`, and `PASSWORD = x` as a profile lists it. */
const ASSIGNED_SECRET =
  /((?:PASSWORD|PASSPHRASE|(?<![a-z])PIN)["“”]?[ \t]{0,40}=[ \t]{0,40})(?:(["“”])([^"\r\n]*)|((?<==)[^\s;]*|[^\r\n]*))/gi;
const SIGN_ON_PASSWORD = /(\bSIGNON[ \t]{0,40}(?:\r\n?|\n)[^\r\n]{1,255}(?:\r\n?|\n))[^\r\n]+/gi;

/** Hides the passwords in a program, a command or a logger's reply. */
export function redactSecrets(text: string): string {
  return text
    .replace(URI_PASSWORD, `$1${REDACTED}`)
    .replace(SIGN_ON_PASSWORD, `$1${REDACTED}`)
    .replace(ASSIGNED_SECRET, (whole, before: string, quote?: string, quoted?: string, bare?: string) =>
      (quoted ?? bare) === '' ? whole : `${before}${quote ?? ''}${REDACTED}`,
    );
}
