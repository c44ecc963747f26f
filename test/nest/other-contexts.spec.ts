import { Injectable, UseGuards } from '@nestjs/common';
import { ExternalContextCreator } from '@nestjs/core';
import { VkAuthModule, VkLaunchGuard, VkOptional } from 'nestjs-vk-auth';
import { boot, headersOf } from '../support/apps.js';
import { APP, HOUR, launch, setClock } from '../support/launches.js';

@Injectable()
@UseGuards(VkLaunchGuard)
class Bot {
  guarded() {
    return 'ran';
  }

  @VkOptional()
  optional() {
    return 'ran';
  }
}

let server;
beforeAll(async () => {
  server = await boot({ imports: [VkAuthModule.forRoot(APP)], providers: [Bot] });
});
afterAll(() => server.close());

// As libraries for bots and queues do. The context's type is then "http".
function call(method, ...args) {
  const bot = server.app.get(Bot);
  const handler = server.app.get(ExternalContextCreator).create(bot, bot[method], method);
  return handler(...args).catch(({ name }) => name);
}

test.each([[[]], [[null]], [['text']], [[{ update: 1 }]], [[{ headers: null }, {}]]])(
  'a context of type http with the arguments %j is refused',
  async (args) => {
    expect(await call('guarded', ...args)).toBe('ForbiddenException');
    expect(await call('optional', ...args)).toBe('ran');
  },
);

test('an argument that only looks like a request is checked anew on each call', async () => {
  const message = { headers: headersOf(launch()) };
  expect(await call('guarded', message)).toBe('ran');
  setClock(Date.now() + 2 * HOUR);
  expect(await call('guarded', message)).toBe('VkLaunchException');
});
