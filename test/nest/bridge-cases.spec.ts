import { Body, Controller, Inject, Post, UseGuards } from '@nestjs/common';
import { VkAuthModule, VkLaunch, VkLaunchGuard, VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { signLaunch } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { ADAPTERS, boot, headersOf } from '../support/apps.js';
import { setClock } from '../support/launches.js';
import { asInCases, CASES } from '../support/signature-cases.js';

@Controller()
class ReplyController {
  constructor(@Inject(VkMiniAppAuthenticator) private vk) {}

  @Post()
  @UseGuards(VkLaunchGuard)
  verify(@VkLaunch() launch, @Body() { method, reply, options }) {
    const result = this.vk[method](launch, reply, options);
    return { result: result?.ts ? { ...result, ts: asInCases(result.ts) } : result };
  }
}

describe.each(ADAPTERS)('%s', (adapter) => {
  let server;
  beforeAll(async () => {
    const imports = [VkAuthModule.forRoot(CASES.options)];
    server = await boot({ imports, controllers: [ReplyController] }, { adapter });
  });
  afterAll(() => server.close());

  test.each(CASES.replies)('$name', async (one) => {
    setClock(CASES.now);
    const launch = signLaunch(CASES.options.apps[0], {
      ...CASES.launch,
      vk_ts: new Date(CASES.now),
    });
    const { body } = await request(server.url).post('/').set(headersOf(launch)).send(one);
    expect(body).toEqual({ result: one.expect });
  });
});
