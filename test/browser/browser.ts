import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

/** One Chromium for a test file. Returns the function that opens a page in a fresh profile. */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => void (browser = await launch()));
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

/** No name resolves, so a stray request is reported but never leaves the machine. */
function launch(): Promise<Browser> {
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  return chromium.launch({ executablePath: findProgram('chromium', 'chromium-browser', 'google-chrome'), args });
}

function findProgram(...names: string[]): string {
  const found = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find((file) => existsSync(file));
  if (!found) throw new Error(`These tests need one of ${names.join(', ')} on the PATH.`);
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

/** A control together with its label and its error. */
export const errorOf = (field: ReturnType<Page['locator']>) =>
  field.locator('xpath=ancestor::*[contains(@class, "mantine-InputWrapper-root")][1]');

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
