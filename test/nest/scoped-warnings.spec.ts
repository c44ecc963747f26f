// Request-scoped options make the guards anew for each call, and that must not fill the log.
import { Controller, Get, Post, UseGuards } from '@nestjs/common';
import { VkLaunchGuard } from 'nestjs-vk-auth';
import { VkPaymentWebhook } from 'nestjs-vk-auth/payments';
import { boot } from '../support/apps.js';
import { APP, future, launch } from '../support/launches.js';
import { registrationWith } from '../support/scoped-options.js';
import { signed, vkSide } from '../support/webhook.js';

@Controller()
class Routes {
  @Get()
  @UseGuards(VkLaunchGuard)
  get() {}

  @Post()
  @VkPaymentWebhook()
  handle() {
    return {};
  }
}

let server;
afterEach(() => server.close());
const { codeOf } = vkSide(() => server);
const wrongKey = signed({}, { ...APP, appSecret: 'not-the-key' });

describe.each(['plain', 'request-scoped'])('with %s options', (kind) => {
  test.each([
    ['a wrong signature', {}, async () => expect(await codeOf(wrongKey)).toBe(10), 'appSecret'],
    ['a launch from the future', {}, () => server.get('/', future()).expect(401), 'clock'],
    ['a quoted key', { appSecret: '"key"' }, () => server.get('/', launch()).expect(401), 'quotes'],
    [
      'an empty user',
      { loadUser: () => 0n },
      () => server.get('/', launch()).expect(200),
      'gave 0',
    ],
  ])('five calls with %s give one warning', async (_, options, call, words) => {
    server = await boot({ imports: [registrationWith(kind, options)], controllers: [Routes] });
    for (let i = 0; i < 5; i++) await call();
    expect(server.logged('warn')).toEqual([expect.stringContaining(words)]);
  });
});

test('a bad option that is made for each request lets nobody in, and is logged', async () => {
  const imports = [registrationWith('request-scoped', { appSecret: '' })];
  server = await boot({ imports, controllers: [Routes] });
  await server.get('/', launch()).expect(500);
  expect(server.logged('error').join()).toContain('appSecret is missing or empty');
});
