import { Controller, UseGuards } from '@nestjs/common';
import { ClientProxyFactory, MessagePattern, Transport } from '@nestjs/microservices';
import { Test } from '@nestjs/testing';
import {
  VkAuthModule,
  VkGroupRole,
  VkLaunch,
  VkLaunchGuard,
  VkOptional,
  VkPublic,
  VkUser,
} from 'nestjs-vk-auth';
import { firstValueFrom } from 'rxjs';
import { headersOf } from '../support/apps.js';
import { APP, launch } from '../support/launches.js';
import { freePort } from '../support/port.js';
import { GROUP, ROUTE_TABLE } from '../support/route-table.js';

@Controller()
@UseGuards(VkLaunchGuard)
class Service {
  @MessagePattern('guarded')
  guarded(@VkLaunch('vk_user_id') id = null) {
    return { id };
  }

  @MessagePattern('user')
  user(@VkUser() id) {
    return { id };
  }

  @MessagePattern('optional')
  @VkOptional()
  optional(@VkLaunch('vk_user_id') id = null) {
    return { id };
  }

  @MessagePattern('open')
  @VkPublic()
  open(@VkLaunch('vk_user_id') id = null) {
    return { id };
  }

  @MessagePattern('admin')
  @VkGroupRole(['admin'], { groupId: GROUP })
  admin(@VkLaunch('vk_user_id') id = null) {
    return { id };
  }
}

const REFUSED = 'Forbidden resource';
let app, client;

async function start(options = {}) {
  const module = await Test.createTestingModule({
    imports: [VkAuthModule.forRoot({ ...APP, ...options })],
    controllers: [Service],
  }).compile();
  const tcp = (port) => ({ transport: Transport.TCP, options: { host: '127.0.0.1', port } });
  const port = await freePort(); // Nest 10 reads port 0 as 3000.
  app = module.createNestMicroservice(tcp(port));
  await app.listen();
  client = ClientProxyFactory.create(tcp(port));
}

const send = (pattern, payload) =>
  firstValueFrom(client.send(pattern, payload)).then(
    ({ id }) => id,
    ({ message }) => message,
  );

afterEach(async () => {
  client.close();
  await app.close();
});

test('a payload cannot pose as a request or as verified params', async () => {
  await start();
  const payload = { ok: true, params: launch().params, headers: headersOf(launch()) };
  expect(await send('guarded', payload)).toBe(REFUSED);
  expect(await send('guarded', launch().query)).toBe(REFUSED);
  expect(await send('optional', payload)).toBeNull();
  expect(await send('open', payload)).toBeNull();
});

test('with getCredential, concurrent messages follow the route table', async () => {
  await start({ getCredential: (context) => context.switchToRpc().getData() });
  const outcomes = await Promise.all(
    ROUTE_TABLE.map(({ route, launch }) => send(route, launch?.query ?? '')),
  );
  expect(outcomes).toEqual(
    ROUTE_TABLE.map(({ outcome }) => (typeof outcome === 'string' ? REFUSED : outcome)),
  );
});

test('loadUser gives each message its user', async () => {
  const loadUser = async ({ vk_user_id: id }) => id !== 13 && `user ${id}`;
  await start({ getCredential: (context) => context.switchToRpc().getData(), loadUser });
  const calls = [1, 13, 2].map((id) => send('user', launch({ vk_user_id: id }).query));
  expect(await Promise.all(calls)).toEqual(['user 1', REFUSED, 'user 2']);
});
