// Both sides of the manual's bridge replies, purchase and subscription, under dev.
import { bundle, confirmed, openApp, startPackedDev } from '../support/browser.js';
import { bootFirstExamples } from '../support/first-examples.js';
import { launch } from '../support/launches.js';
import { startPostgres } from '../support/postgres.js';

const NAME = 'first-in-browser';
const MAIN = `
  import { buy } from './buy.js';
  import { resetGame, sharePhone } from './replies.js';
  import { cancel, resume, subscribe } from './subscribe.js';

  window.examples = { buy, resetGame, sharePhone, cancel, resume, subscribe };`;

let postgres, server, app, dev;
beforeAll(async () => {
  const prepare = (nest) =>
    nest.use('/app', (_, response) => {
      const script = bundle(MAIN, `build/recipes/${NAME}`);
      response.send(`<!doctype html><script>${script}</script>`);
    });
  postgres = await startPostgres();
  server = await bootFirstExamples(NAME, { prepare, database: postgres.url });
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
  expect(await confirmed(app.evaluate('examples.buy()'))).toEqual({ coins: 0, testCoins: 100 });
});

test('a subscription is sold, cancelled and resumed', async () => {
  async function after(call) {
    await confirmed(app.evaluate(`examples.${call}`));
    return (await server.get('/wallet/subscriptions', launch())).body;
  }
  const [{ id, ...first }] = await after('subscribe()');
  expect(first).toMatchObject({ isTest: true, isEnding: false });
  expect(await after(`cancel('${id}')`)).toMatchObject([{ id, isEnding: true }]);
  expect(await after(`resume('${id}')`)).toMatchObject([{ id, isEnding: false }]);
});
