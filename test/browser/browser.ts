import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

/** One Chromium for a test file. Returns the function that opens a page in a fresh profile. */
export function useBrowser() {
  let browser: Browser;
  // No name resolves, so a stray request is reported but never leaves the machine.
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  beforeAll(async () => void (browser = await chromium.launch({ executablePath: findChromium(), args })));
  afterAll(() => browser?.close());

  /** The test fails if the page logs an error that is not `expected`, or tries to reach another origin. */
  return async (
    url: string,
    { token, expected, ...options }: BrowserContextOptions & { token?: string; expected?: RegExp } = {},
  ) => {
    const { origin } = new URL(url);
    const localStorage = token ? [{ name: 'grantline:token', value: token }] : [];
    const context = await browser.newContext({
      viewport: { width: 1280, height: 800 },
      reducedMotion: 'reduce',
      locale: 'en-GB',
      storageState: { cookies: [], origins: [{ origin, localStorage }] },
      ...options,
    });
    context.setDefaultTimeout(60_000);

    const problems: string[] = [];
    context.on('weberror', (error) => problems.push(String(error.error().stack)));
    context.on('console', (message) => {
      if (message.type() === 'error' && !expected?.test(message.text())) problems.push(message.text());
    });
    context.on('request', (request) => {
      if (new URL(request.url()).origin !== origin) problems.push(`Outside request: ${request.url()}`);
    });
    onTestFinished(async () => {
      await context.close();
      expect(problems).toEqual([]);
    });

    const page = await context.newPage();
    await page.goto(url);
    return page;
  };
}

function findChromium(): string {
  const found = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
    .find((file) => existsSync(file));
  if (!found) throw new Error('These tests need chromium or google-chrome on the PATH.');
  return found;
}

export async function seriousFindings(page: Page): Promise<string[]> {
  await page.evaluate(`void (window.axe || (() => { ${axe.source} })())`);
  const { violations } = await page.evaluate<axe.AxeResults>(`axe.run({ resultTypes: ['violations'] })`);
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`));
}

type Scope = Pick<Page, 'getByRole'>;

export const button = (scope: Scope, name: string) => scope.getByRole('button', { name, exact: true });
export const link = (scope: Scope, name: string) => scope.getByRole('link', { name, exact: true });
export const panel = (scope: Scope, name: string) => scope.getByRole('region', { name, exact: true });
export const heading = (scope: Scope, name: string) => scope.getByRole('heading', { name, level: 1, exact: true });
export const row = (scope: Scope, text: string) => scope.getByRole('row').filter({ hasText: text });

/** Waits until the element's text holds this. */
export function shows(locator: ReturnType<Page['locator']>, text: string) {
  return expect.poll(() => locator.innerText()).toContain(text);
}

/** Chooses an object in a relation picker. */
export async function pick(page: Page, field: ReturnType<Page['locator']>, name: string) {
  await field.fill(name);
  await page.getByRole('option', { name, exact: true }).click();
}

/** Submits the open dialog, and waits until it has closed. */
export async function submit(page: Page, label: string) {
  await button(page.getByRole('dialog'), label).click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
}

/** Replaces the playground's query, and runs it. */
export async function runQuery(page: Page, query: string) {
  const editor = panel(page, 'Request').locator('.CodeMirror').first();
  await button(page, 'Run').and(page.locator(':enabled')).waitFor();
  await editor.evaluate((element, text) => element.CodeMirror.setValue(text), query);
  await button(page, 'Run').click();
}

/** What the playground shows as the result. */
export async function result(page: Page) {
  const editor = panel(page, 'Response').locator('.CodeMirror');
  return JSON.parse((await editor.evaluate((element) => element.CodeMirror.getValue())) || 'null');
}
