import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { expect, type TestContext } from 'vitest';
import type { Client } from './client.js';
import { needProgram, repositoryRoot } from './needs.js';

export const DESKTOP = { width: 1280, height: 800 };
export const PHONE = { width: 390, height: 800 };
/** For `expect.poll`, on a loaded machine. */
export const PATIENTLY = { timeout: 45_000, interval: 200 };

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/**
 * A page in Chromium, signed in as `client` (a new admin, if that holds a token; nobody, if it holds nothing).
 * `page.goto` takes a path. The browser closes with the test, which fails if the page threw or logged an error.
 */
export async function openPage(context: TestContext, client: Client, options: BrowserContextOptions = {}) {
  const browser = await chromium.launch({ executablePath: needProgram(context, 'chromium'), args: QUIET });
  const faults: string[] = [];
  context.onTestFinished(async () => {
    await browser.close();
    expect(faults, 'errors in the page').toEqual([]);
  });
  const session = await browser.newContext({
    baseURL: client.url,
    viewport: DESKTOP,
    timezoneId: 'UTC',
    reducedMotion: 'reduce',
    ...options,
  });
  const { cookie } = (client.headers.authorization ? await client.addUser('admin') : client).headers;
  if (cookie) {
    const [name, value] = cookie.split('=');
    await session.addCookies([{ name, value, url: client.url }]);
  }
  const page = await session.newPage();
  page.setDefaultTimeout(PATIENTLY.timeout);
  page.on('pageerror', (error) => faults.push(`${page.url()}: ${error.stack}`));
  page.on('console', (message) => {
    // The browser logs every refused request, and tests cause those on purpose.
    const network = /^(Failed to load resource|WebSocket connection)/.test(message.text());
    if (message.type() === 'error' && !network) faults.push(`${page.url()}: ${message.text()}`);
  });
  return page;
}

/** Waits until nothing on the page has been loading for a moment. */
export async function settled(page: Page) {
  await page.locator('h1').first().waitFor();
  for (let calm = 0; calm < 2;) {
    const busy = page.locator('[aria-busy=true]');
    calm = (await busy.count()) === 0 ? calm + 1 : 0;
    await busy.first().waitFor({ state: 'detached' });
    await page.waitForTimeout(75);
  }
}

/** Saves `.cache/screenshots/NAME.png`, and returns its path. */
export async function screenshot(page: Page, name: string) {
  const path = join(repositoryRoot, '.cache/screenshots', `${name}.png`);
  await settled(page);
  await page.screenshot({ path, fullPage: true });
  return path;
}

/** One line for each serious or critical finding of axe-core. */
export async function axeViolations(page: Page, selector = 'html'): Promise<string[]> {
  if (!(await page.evaluate('"axe" in window'))) {
    await page.evaluate(readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8'));
  }
  const violations: any[] = await page.evaluate(
    `axe.run(${JSON.stringify(selector)}, { resultTypes: ['violations'] }).then((result) => result.violations)`,
  );
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes: [node] }) => `${id}: ${node.html.slice(0, 200)} ${node.failureSummary}`);
}

/**
 * Whatever answers a click, yet neither takes the focus nor holds something that does. The crosses inside an input are
 * passed over, since its own keys do the same.
 */
export function mouseOnlyControls(page: Page, selector = 'html'): Promise<string[]> {
  return page
    .locator(selector)
    .first()
    .evaluate((root: any) => {
      const takesFocus = (element: any) => element.tabIndex >= 0 || element.disabled;
      const propsOf = (element: any) =>
        element[Object.keys(element).find((key) => key.startsWith('__reactProps'))!];
      return [...root.querySelectorAll('*')]
        .filter((element) => propsOf(element)?.onClick && element.checkVisibility())
        .filter((element) => !element.matches('.mantine-Pill-remove, .mantine-InputClearButton-root'))
        .filter((element) => ![element, ...element.querySelectorAll('*')].some(takesFocus))
        .map((element) => `only for a mouse: ${element.outerHTML.slice(0, 200)}`);
    });
}

/** By how many pixels the page is wider than the window. */
export function sidewaysOverflow(page: Page): Promise<number> {
  return page.evaluate('document.documentElement.scrollWidth - document.documentElement.clientWidth');
}
