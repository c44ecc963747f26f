import assert from 'node:assert/strict';
import { UseGuards } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkAuthModule, VkGroupRole, VkLaunch, VkLaunchGuard, VkSocketAuth } from 'nestjs-vk-auth';
import { signLaunch } from 'nestjs-vk-auth/testing';
import type { Server } from 'socket.io';
import { io } from 'socket.io-client';

const APP = { appId: 1, appSecret: 'key' };

@WebSocketGateway()
@UseGuards(VkLaunchGuard)
class Gateway {
  constructor(private readonly vkSockets: VkSocketAuth) {}

  afterInit(server: Server) {
    server.use(this.vkSockets.middleware());
  }

  @SubscribeMessage('me')
  me(@VkLaunch('vk_user_id') id: number) {
    return id;
  }

  @SubscribeMessage('admin')
  @VkGroupRole(['admin'], { anyGroup: true })
  admin() {}
}

test('a gateway checks connections and messages', async () => {
  const module = await Test.createTestingModule({
    imports: [VkAuthModule.forRoot(APP)],
    providers: [Gateway],
  }).compile();
  const app = module.createNestApplication();
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const connect = (launchParams: string) =>
    io(url, { auth: { launchParams }, forceNew: true, transports: ['websocket'] });
  const user = connect(signLaunch(APP, { vk_user_id: 42 }).query);
  const stranger = connect('');
  try {
    const refusal = await new Promise<object>((resolve) => stranger.on('connect_error', resolve));
    assert.match(JSON.stringify((refusal as { data: object }).data), /VK_LAUNCH_INVALID/);
    assert.equal(await user.emitWithAck('me', {}), 42);
    const exception = await new Promise((resolve) =>
      user.emit('admin', {}).on('exception', resolve),
    );
    assert.match(JSON.stringify(exception), /VK_ROLE_REQUIRED/);
  } finally {
    user.close();
    stranger.close();
    await app.close();
  }
});
