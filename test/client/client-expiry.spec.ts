// Expiries that do not come as the guard's own 401, with a real GraphQL server and a real filter.
import { setTimeout as sleep } from 'node:timers/promises';
import { jest } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import { Catch, Controller, Get, Query, UnauthorizedException, UseFilters } from '@nestjs/common';
import { VkLaunch } from 'nestjs-vk-auth';
import { ago, clientsOf, failing, fresh, until } from '../support/client.js';
import { serve } from '../support/dev.js';
import { bootGraphql } from '../support/graphql-app.js';
import { expired, forged, HOUR, pairsOf, setClock, verdict } from '../support/launches.js';
import { times } from '../support/shop.js';

/** Writes a body of its own. Without `Date`, the reply is what a page on another origin sees. */
@Catch()
class OwnFilter {
  catch(exception, host) {
    const [{ path, query }, response] = host.getArgs();
    response.sendDate = !('undated' in query);
    const cause = 'nested' in query ? exception.getResponse() : undefined;
    response.status(exception.getStatus()).json({ success: false, path, cause });
  }
}

@Controller()
@UseFilters(OwnFilter)
class FilteredController {
  @Get('me')
  me(@VkLaunch('vk_user_id') id, @Query('text') text) {
    return { id, text };
  }

  @Get('own-401')
  refuse() {
    throw new UnauthorizedException();
  }
}

let server, requests;
beforeAll(async () => {
  server = await bootGraphql(
    'express',
    { driver: ApolloDriver, allowBatchedHttpRequests: true },
    {},
    {
      controllers: [FilteredController],
      prepare: (app) => app.use((_, __, next) => (requests++, next())),
    },
  );
});
beforeEach(() => void (requests = 0));
afterAll(() => server.close());

const { client, unaware } = clientsOf(() => server.url);
const graphql = (body, accept = '*/*') => [
  '/graphql',
  {
    method: 'POST',
    headers: { 'Content-Type': 'application/json', accept },
    body: JSON.stringify(body),
  },
];
const QUERY = { query: '{ guarded }' };

/** Reads each body as a caller would, and then lets the client finish with its copies. */
async function read(responses) {
  const bodies = await Promise.all([await responses].flat().map((response) => response.text()));
  await sleep(20);
  return bodies;
}

describe.each([
  ['GraphQL', graphql(QUERY), 'VK_LAUNCH_EXPIRED'],
  ["GraphQL's own media type", graphql(QUERY, 'application/graphql-response+json'), 'EXPIRED'],
  ['a GraphQL batch', graphql([{ query: '{ open }' }, QUERY]), 'VK_LAUNCH_EXPIRED'],
  ['a filter', ['/me'], '{"success":false,"path":"/me"}'],
  ['a filter with no Date', ['/me?undated'], '{"success":false,"path":"/me"}'],
  ['a filter that wraps the body', ['/me?nested&undated'], 'VK_LAUNCH_EXPIRED'],
])('through %s', (_, call, text) => {
  const { query: old } = expired();

  test.each([
    ['fails', failing],
    ['gives the same launch', async () => pairsOf(old)],
  ])('the app is told once where the bridge %s, and nothing is repeated', async (_, answer) => {
    const { fetch, onExpired } = client({ launch: old }, answer);
    for (const body of await read(times(3, () => fetch(...call)))) expect(body).toContain(text);
    await until(() => onExpired.mock.calls.length > 0);
    await read(fetch(...call));
    expect([requests, onExpired.mock.calls.length]).toEqual([4, 1]);
  });

  test('the app is told of a launch that ran out while it was open', async () => {
    const { fetch, onExpired } = client({}, failing);
    await read(fetch(...call));
    expect(onExpired).not.toHaveBeenCalled();
    setClock(Date.now() + HOUR + 1000);
    await read(fetch(...call));
    expect(onExpired).toHaveBeenCalledTimes(1);
  });

  test('a bridge that has recovered gives the next request its launch', async () => {
    const { fetch, send, onExpired } = client({ launch: old });
    send.mockImplementationOnce(async () => pairsOf(old));
    expect(await read(fetch(...call))).toEqual([expect.stringContaining(text)]);
    expect(await read(fetch(...call))).toEqual([expect.stringContaining(':42')]);
    expect([requests, onExpired.mock.calls.length]).toEqual([2, 0]);
  });
});

test('GraphQL tells a client that does not know the TTL', async () => {
  const { fetch, onExpired } = unaware(failing);
  await read(fetch(...graphql(QUERY)));
  await until(() => onExpired.mock.calls.length > 0);
  expect(onExpired).toHaveBeenCalledTimes(1);
});

test.each([
  ["an app's own 401 on a fresh launch", {}, '/own-401'],
  ['the same with no Date', {}, '/own-401?undated'],
  ['an old launch that is accepted', { launch: ago(HOUR / 2).query, ttlSeconds: 60 }, '/me'],
  ["the code as a user's text", {}, '/me?text=VK_LAUNCH_EXPIRED'],
  ['an old forgery', { launch: forged({ vk_ts: new Date(0) }).query }, '/me?nested'],
  ['no launch', { launch: '' }, '/me'],
])('%s is no expiry', async (_, options, path) => {
  const { fetch, onExpired } = client(options, failing);
  await read(fetch(path));
  expect([requests, onExpired.mock.calls.length]).toEqual([1, 0]);
});

describe('with a plain server', () => {
  let plain;
  afterEach(() => plain.stop());

  test.each([
    ['by its Date', true, failing],
    ['by the time since the bridge answered', false, fresh],
  ])('a clock that is hours ahead makes no expiry: %s', async (_, sendDate, answer) => {
    plain = await serve((_, response) =>
      Object.assign(response, { sendDate }).writeHead(401).end(),
    );
    const { query } = ago(2000);
    setClock(Date.now() + 5 * HOUR);
    const { fetch, onExpired } = client({ baseUrl: plain.url, launch: query }, answer);
    expect([(await fetch('/')).status, onExpired.mock.calls]).toEqual([401, []]);
  });

  test.each([
    [200, 'application/json'],
    [200, 'text/event-stream'],
    [401, 'application/json'],
  ])('an endless %d of %s is handed over, and can be cancelled', async (status, type) => {
    let closed;
    plain = await serve((_, response) => {
      closed = new Promise((resolve) => response.on('close', () => resolve('closed')));
      response.writeHead(status, { 'Content-Type': type }).write('[1,');
    });
    const reader = (await client({ baseUrl: plain.url }).fetch('/')).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe('[1,');
    await reader.cancel();
    expect(await closed).toBe('closed');
  });

  const post = (body) => ({ method: 'POST', body: JSON.stringify(body) });
  test.each([
    ['a GET', 0, ['/me']],
    ['a search', 0, ['/search?query=cats']],
    ['a posted search', 0, ['/search', post({ query: 'cats', page: { size: 1 } })]],
    ['GraphQL by its address', 1, ['/graphql']],
    ['GraphQL by its body', 1, ['/api', post({ query: 'query Me { me }' })]],
    ['GraphQL by its query', 1, ['/api?query=%7Bme%7D']],
    ['a persisted query', 1, ['/api', post({ extensions: { persistedQuery: {} } })]],
    [
      'GraphQL by Accept',
      1,
      ['/api', { headers: { accept: 'application/graphql-response+json' } }],
    ],
  ])('on a fresh launch, the reply to %s is copied %d times', async (_, copies, call) => {
    plain = await serve((_, response) => {
      response.writeHead(200, { 'Content-Type': 'application/json' }).end('{}');
    });
    const clone = jest.spyOn(Response.prototype, 'clone');
    const response = await client({ baseUrl: plain.url }).fetch(...call);
    expect([await response.json(), clone.mock.calls.length]).toEqual([{}, copies]);
  });

  test.each([
    ['GraphQL', { query: '{ me }' }, 1],
    ['a search', { query: 'cats' }, 0],
  ])('the reply to %s inside a Request is copied only for GraphQL', async (_, body, copies) => {
    plain = await serve(({ headers }, response) => {
      const errors = [{ extensions: { errorCode: 'VK_LAUNCH_EXPIRED' } }];
      const reply = verdict(headers.authorization) === 'ok' ? { data: 42 } : { errors };
      response.writeHead(200, { 'Content-Type': 'application/json' }).end(JSON.stringify(reply));
    });
    const clone = jest.spyOn(Response.prototype, 'clone');
    const options = { baseUrl: plain.url, launch: expired().query, ttlSeconds: Infinity };
    const { fetch, send } = client(options);
    const ask = async () => (await fetch(new Request(`${plain.url}/api`, post(body)))).json();
    expect([await ask(), clone.mock.calls.length]).toEqual([{ errors: expect.any(Array) }, copies]);
    expect((await ask()).data).toBe(copies ? 42 : undefined);
    expect(send).toHaveBeenCalledTimes(copies);
  });

  test('a stream of JSON lines that is still being sent is not read for a query', async () => {
    plain = await serve((_, response) => response.end('early'));
    const body = new ReadableStream({ start: (stream) => stream.enqueue(new Uint8Array(1)) });
    const headers = { 'Content-Type': 'application/x-ndjson' };
    const clone = jest.spyOn(Request.prototype, 'clone');
    const init = { method: 'POST', headers, body, duplex: 'half' };
    const response = await client({ baseUrl: plain.url }).fetch('/lines', init);
    // The one copy is for a repeat.
    expect([await response.text(), clone.mock.calls.length]).toEqual(['early', 1]);
  });

  test('a GraphQL reply that has not ended holds up no other request', async () => {
    let unfinished;
    plain = await serve((_, response) => {
      response.writeHead(200, { 'Content-Type': 'application/json', 'Content-Length': 2 });
      if (unfinished) response.end('{}');
      else (unfinished = response).write('{');
    });
    const { fetch } = client({ baseUrl: plain.url });
    const givesUp = jest.spyOn(ReadableStreamDefaultReader.prototype, 'cancel');
    const first = await fetch('/graphql');
    const second = await fetch('/me');
    expect([await second.json(), givesUp.mock.calls]).toEqual([{}, []]);
    unfinished.end('}');
    expect(await first.json()).toEqual({});
  });

  test('a large body reaches the caller whole', async () => {
    const body = JSON.stringify('я'.repeat(3e6));
    plain = await serve((_, response) => {
      response.writeHead(200, { 'Content-Type': 'application/json' }).end(body);
    });
    const response = await client({ baseUrl: plain.url }).fetch('/');
    await sleep(100);
    expect((await response.text()) === body).toBe(true);
  });
});
