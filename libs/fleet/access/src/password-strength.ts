import { hash } from '@node-rs/argon2';
import type { ZxcvbnFactory } from '@zxcvbn-ts/core';
import { Refusal } from '#platform';

/** zxcvbn's score for a password that takes a million guesses or more. */
const LEAST_SCORE = 2;
const PRODUCT_WORDS = ['outstation', 'datataker'];

/** The word list is large, and most processes never need it. */
let judge: Promise<ZxcvbnFactory> | undefined;

async function loadJudge(): Promise<ZxcvbnFactory> {
  const [core, words] = await Promise.all([import('@zxcvbn-ts/core'), import('@zxcvbn-ts/language-common')]);
  return new core.ZxcvbnFactory({
    dictionary: words.dictionary,
    graphs: words.adjacencyGraphs,
    maxLength: 32,
  });
}

/** Refuses one that is common, a simple pattern, or made of the user's own address. */
export async function hashNewPassword(password: string, email: string, field: string): Promise<string> {
  judge ??= loadJudge();
  const { score } = (await judge).check(password, [...PRODUCT_WORDS, email, ...email.split(/\W/)]);
  if (score < LEAST_SCORE)
    throw new Refusal('invalid', 'This one is too easy to guess. Try a few unrelated words', { field });
  return hash(password);
}
