import { expect, onTestFinished, test } from 'vitest';
import { databaseFlags, folderWith, jwt, serveInTest } from '../support/cli.js';
import { scratchDatabase } from '../support/database.js';
import { button, link, result, runQuery, useBrowser } from './browser.js';

const openPage = useBrowser();
const files = {
  'schema.graphql': `
    type Note @model(app: "desk") @allow(actions: ["view"]) { id: ID!, text: String! }
    extend type Subscription { greeting: String @authenticated }`,
  'resolvers.js': `
    export default {
      Subscription: {
        greeting: {
          async *subscribe() {
            yield { greeting: 'Hello' };
            await new Promise(() => {});
          },
        },
      },
    };`,
};

test('without accounts, a pasted JWT signs in, and also opens a subscription', async () => {
  const database = await scratchDatabase('');
  onTestFinished(() => database.drop());
  const server = await serveInTest([folderWith(files), '--identity', 'jwt', ...databaseFlags(database)]);
  const page = await openPage(`${server.url}/console/`);
  const subscription = 'subscription { greeting }';
  await runQuery(page, subscription);
  await expect.poll(async () => (await result(page))?.errors?.[0].extensions.code).toBe('UNAUTHENTICATED');

  await button(page, 'Sign in').click();
  await page.getByLabel('Bearer token').fill(await jwt({ sub: 'user-7' }));
  await page.keyboard.press('Enter');
  await button(page, 'user-7').waitFor();
  await link(page, 'Notes').waitFor();
  expect(await link(page, 'Users').count()).toBe(0);

  await runQuery(page, subscription);
  await expect.poll(() => result(page)).toEqual({ data: { greeting: 'Hello' } });
  await button(page, 'Stop').click();
  await button(page, 'Run').waitFor();
});
