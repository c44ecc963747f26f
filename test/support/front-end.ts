// The manual's front-end examples under dev, on another origin than a real guard.
import { join } from 'node:path';
import { ApolloDriver } from '@nestjs/apollo';
import { bundle, kept, startPackedDev } from './browser.js';
import { serve } from './dev.js';
import { editFile } from './examples.js';
import { bootGraphql } from './graphql-app.js';
import { examplesOf } from './recipes.js';

const transports = examplesOf('docs/transports.md', 'build/recipes/front-end-server');
export const { ChatGateway } = await transports('chat.gateway');

const MAIN = `
  import { me, vk } from './vk.js';
  import { http } from './http.js';
  import { ask, subscribe } from './graphql.js';
  import { socket } from './socket.js';

  window.examples = { me, vk, http, ask, subscribe, socket };`;

/** Each gives the user's id. */
export const CALLS = {
  fetch: 'examples.me().then(({ id }) => id)',
  axios: "examples.http.get('/me').then(({ data }) => data.id)",
  query: "examples.ask('{ guarded }').then(({ data }) => data?.guarded)",
  subscription: `(async () => {
    for await (const { data } of examples.subscribe('subscription { guarded }')) return data?.guarded;
  })()`,
  socket: "examples.socket.emitWithAck('me').then(({ id }) => id)",
};

/** The fragment of dev's address is the client's `ttlSeconds`. */
export async function startFrontEnd(folder, controller, auth = {}) {
  const example = examplesOf('docs/front-end.md', folder);
  const fillIn = (name, from, to) => editFile(join(folder, name), (code) => code.replace(from, to));
  const front = kept(
    await serve(({ url, headers }, response) => {
      if (url === '/referer') return response.end(JSON.stringify(headers.referer));
      const isScript = url === '/main.js';
      response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html');
      // The laxest policy, so that only the client keeps the page's address out of Referer.
      response.setHeader('Referrer-Policy', 'unsafe-url');
      response.end(isScript ? script : '<!doctype html><script src="/main.js"></script>');
    }),
  );
  fillIn('cors.ts', 'https://app.example', front.url);
  const api = await bootGraphql(
    'express',
    { driver: ApolloDriver, subscriptions: { 'graphql-ws': true } },
    auth,
    {
      controllers: [controller],
      providers: [ChatGateway],
      prepare: (await example('cors')).allowFrontEnd,
    },
  );
  kept({ stop: () => api.close() });
  fillIn('vk.ts', 'https://api.example', api.url);
  fillIn('vk.ts', 'bridge,', '$& ttlSeconds: location.hash.slice(1),');
  const script = bundle(MAIN, folder);
  return { api, front, dev: await startPackedDev([front.url, 'vk_user_id=42']) };
}
