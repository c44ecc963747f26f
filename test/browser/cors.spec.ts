// The manual's CORS recipe, as a browser enforces it.
import { jest } from '@jest/globals';
import { All, Controller, Req, UseGuards } from '@nestjs/common';
import { VkAuthModule, VkLaunchGuard } from 'nestjs-vk-auth';
import { ADAPTERS, boot, headersOf } from '../support/apps.js';
import { kept, page } from '../support/browser.js';
import { serve } from '../support/dev.js';
import { editFile } from '../support/examples.js';
import { APP, APP_ENV, launch } from '../support/launches.js';
import { examplesOf } from '../support/recipes.js';

const FOLDER = 'build/recipes/cors';
const METHODS = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'];

@Controller('method')
@UseGuards(VkLaunchGuard)
class MethodController {
  @All()
  method(@Req() { method }) {
    return method;
  }
}

let front, allowFrontEnd;
beforeAll(async () => {
  front = kept(await serve((_, response) => response.end('The front end')));
  const example = examplesOf('docs/front-end.md', FOLDER);
  editFile(`${FOLDER}/cors.ts`, (code) => code.replace('https://app.example', front.url));
  ({ allowFrontEnd } = await example('cors'));
});

async function start(adapter) {
  jest.replaceProperty(process, 'env', { ...process.env, ...APP_ENV });
  const metadata = { imports: [VkAuthModule.forRoot(APP)], controllers: [MethodController] };
  const appOptions = { forceCloseConnections: true };
  const server = await boot(metadata, { adapter, appOptions, prepare: allowFrontEnd });
  kept({ stop: server.close });
  await page.goto(front.url);
  return server;
}

test.each(ADAPTERS)('a page on another origin can use every method on %s', async (adapter) => {
  const server = await start(adapter);
  const replies = [];
  for (const method of METHODS) {
    const call = { url: `${server.url}/method`, method, headers: headersOf(launch()) };
    const reply = page.evaluate(async ({ url, ...init }) => (await fetch(url, init)).text(), call);
    replies.push(await reply.catch(() => 'blocked'));
  }
  expect(replies).toEqual(METHODS);
});

test.each(ADAPTERS)("such a page can tell the guard's 401 by its header on %s", async (adapter) => {
  const server = await start(adapter);
  const headers = await page.evaluate(
    async (url) => Object.fromEntries((await fetch(url)).headers),
    `${server.url}/method`,
  );
  expect(headers).toMatchObject({ 'www-authenticate': 'Bearer', date: expect.any(String) });
});
