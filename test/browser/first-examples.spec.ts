// Both sides of the manual's bridge replies and purchase, under dev.
import { jest } from '@jest/globals';
import { bundle, confirmed, openApp, startPackedDev } from '../support/browser.js';
import { bootFirstExamples } from '../support/first-examples.js';

const NAME = 'first-in-browser';
const MAIN = `
  import bridge from '@vkontakte/vk-bridge';
  import { buy } from './buy.js';
  import { resetGame, sharePhone } from './replies.js';

  window.examples = { buy, resetGame, sharePhone };
  bridge.send('VKWebAppInit');`;

let server, app, dev;
beforeAll(async () => {
  const prepare = (nest) =>
    nest.use('/app', (_, response) => {
      const script = bundle(MAIN, `build/recipes/${NAME}`);
      response.send(`<!doctype html><script>${script}</script>`);
    });
  server = await bootFirstExamples(NAME, { prepare });
  dev = await startPackedDev([`${server.url}/app`, 'vk_user_id=42', '--payments', '/vk/payments']);
});
beforeEach(async () => void (app = await openApp(dev.url)));
afterAll(() => server?.close());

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
  const log = jest.spyOn(console, 'log').mockImplementation(() => undefined);
  expect(await confirmed(app.evaluate('examples.buy()'))).toMatchObject({ success: true });
  expect(log.mock.calls).toEqual([['chargeable', '100 coins', 42]]);
});
