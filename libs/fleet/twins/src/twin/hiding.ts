import type { TwinParts } from '#contracts/twins-parts';
import { REDACTED, redactSecrets } from '#dt80/language';
import { KEY_PATTERN } from '../links/links.service.js';

const SECRET_KEY = /password|secret|\bpin\b|_pin/i;
const CALL_IN_KEYS = new RegExp(KEY_PATTERN, 'g');

export const shownText = (text: string): string => redactSecrets(text).replace(CALL_IN_KEYS, REDACTED);

export function shownProfile(profile: Readonly<TwinParts['profile']>): TwinParts['profile'] {
  return profile.map((entry) => ({
    ...entry,
    value: SECRET_KEY.test(entry.key) && entry.value ? REDACTED : shownText(entry.value),
  }));
}
