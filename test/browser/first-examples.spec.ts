// Both sides of the manual's bridge replies, purchase and subscription, under dev.
import { boot } from '../support/apps.js';
import { bundle, confirmed, openApp, startPackedDev } from '../support/browser.js';
import { writeExamples } from '../support/examples.js';
import { APP, launch } from '../support/launches.js';
import { startPostgres } from '../support/postgres.js';
import { examplesOf } from '../support/recipes.js';
import { shopModules } from '../support/shop.js';

const FOLDER = 'build/recipes/first-in-browser';
const MAIN = `
  import { buy } from './buy.js';
  import { resetGame, sharePhone } from './replies.js';
  import { cancel, resume, subscribe } from './subscribe.js';

  window.examples = { buy, resetGame, sharePhone, cancel, resume, subscribe };`;

let postgres, server, app, dev;
beforeAll(async () => {
  const prepare = (nest) =>
    nest.use('/app', (_, response) => {
      const script = bundle(MAIN, FOLDER);
      response.send(`<!doctype html><script>${script}</script>`);
    });
  postgres = await startPostgres();
  writeExamples('docs/payments.md', FOLDER);
  const { RepliesController } = await examplesOf('docs/bridge.md', FOLDER)('replies.controller');
  const { imports, override } = await shopModules('sample', APP, postgres.url);
  server = await boot({ imports, controllers: [RepliesController] }, { prepare, override });
  dev = await startPackedDev([`${server.url}/app`, 'vk_user_id=42', '--payments', '/vk/payments']);
}, 120_000);
beforeEach(async () => void (app = await openApp(dev.url)));
afterAll(async () => {
  await server?.close();
  postgres?.remove();
});

test('a phone number is checked', async () => {
  const reply = await confirmed(
    app.evaluate('examples.sharePhone().then((response) => response.json())'),
  );
  expect(reply).toEqual({ phone: '70000000042' });
});

test('a hash is checked', async () => {
  const reply = await app.evaluate('examples.resetGame().then((response) => response.json())');
  expect(reply).toEqual({ confirmedAt: expect.any(String) });
});

test('an item is sold', async () => {
  expect(await confirmed(app.evaluate('examples.buy()'))).toMatchObject({
    orders: [{ item: 'coins_100', isTest: true, refunded: false }],
  });
});

test('a subscription is sold, cancelled and resumed', async () => {
  async function after(call) {
    await confirmed(app.evaluate(`examples.${call}`));
    return (await server.get('/wallet/subscription', launch())).body.subscription;
  }
  const { id, isEnding } = await after('subscribe()');
  expect(isEnding).toBe(false);
  expect(await after(`cancel('${id}')`)).toEqual({ id, isEnding: true });
  expect(await after(`resume('${id}')`)).toEqual({ id, isEnding: false });
});
