import { expect, test } from 'vitest';
import { hideUrlPasswords, Secrets } from '#platform';

const secrets = new Secrets('a'.repeat(32));

test('a sealed text opens only unchanged and with its own key', () => {
  const sealed = secrets.seal('pässword');
  expect(secrets.open(sealed)).toBe('pässword');
  expect(secrets.seal('pässword')).not.toBe(sealed);
  expect(() => new Secrets('b'.repeat(32)).open(sealed)).toThrow();
  expect(() => secrets.open(sealed.slice(0, -4))).toThrow();
});

test('a signature serves one purpose and one text', () => {
  const signature = secrets.sign('acknowledge', '42');
  expect(secrets.verify('acknowledge', '42', signature)).toBe(true);
  expect(secrets.verify('acknowledge', '43', signature)).toBe(false);
  expect(secrets.verify('share', '42', signature)).toBe(false);
});

test('a password in an address is hidden, even one that holds an @', () => {
  expect(hideUrlPasswords('to "ftp://site:p@ss@files.example.org/a"')).toBe(
    'to "ftp://site:***@files.example.org/a"',
  );
});
