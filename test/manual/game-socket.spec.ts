// The recipe that checks only a socket's connection, with both of its halves.
import { writeFileSync } from 'node:fs';
import { VkAuthModule } from 'nestjs-vk-auth';
import { io } from 'socket.io-client';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { next, signedNow, skip } from '../support/chat-app.js';
import { clientsOf, spoilt } from '../support/client.js';
import { APP, forged, HOUR } from '../support/launches.js';
import { examplesOf } from '../support/recipes.js';

let server, game;
const { client } = clientsOf(() => server.url);

afterEach(() => (game.disconnect(), server.close()));

test.each([
  ['no global guard', []],
  ['a global guard', [GLOBAL_GUARD]],
])('with %s, it admits only a valid launch, and outlasts it', async (_, guards) => {
  const folder = `build/recipes/game-socket-${guards.length}`;
  const example = examplesOf('docs/front-end.md', folder);
  const { GameGateway } = await example('game.gateway');
  server = await boot({
    imports: [VkAuthModule.forRoot(APP)],
    providers: [GameGateway, ...guards],
  });
  const vk = (globalThis.gameClient = client({}, signedNow));
  writeFileSync(
    `${folder}/vk.ts`,
    `export const API = '${server.url}'; export const vk = globalThis.gameClient;`,
  );
  ({ game } = await example('game-socket'));
  await next(game, 'connect');
  const { id } = game;

  for (const auth of [{}, { launchParams: forged().query }]) {
    const stranger = io(`${server.url}/game`, { auth, forceNew: true });
    expect((await next(stranger, 'connect_error')).data.errorCode).toBe('VK_LAUNCH_INVALID');
  }

  // socket.io would take the jump of the clock for a lost connection.
  game.io.engine._hasPingExpired = () => false;
  skip(2 * HOUR);
  expect([await game.emitWithAck('move'), game.id]).toEqual([{ player: 42 }, id]);

  vk.send.mockImplementationOnce(() => spoilt({ vk_ts: new Date(Date.now()) }));
  game.io.engine.close();
  await next(game, 'connect');
  expect([await game.emitWithAck('move'), vk.send.mock.calls.length]).toEqual([{ player: 42 }, 2]);
  expect([server.logged('warn'), server.logged('error')]).toEqual([[], []]);
});
