// The manual's two gateways, where the guard is made for each request.
import { Inject, Injectable, Module, Scope, UseGuards } from '@nestjs/common';
import { WsAdapter } from '@nestjs/platform-ws';
import { SubscribeMessage, WebSocketGateway } from '@nestjs/websockets';
import { VkAuthModule, VkLaunch, VkLaunchGuard, VkSocketAuth } from 'nestjs-vk-auth';
import { boot, GLOBAL_GUARD } from '../support/apps.js';
import { APP, launch } from '../support/launches.js';
import { IS_EARLY, NEST } from '../support/nest-version.js';
import { registrationWith } from '../support/scoped-options.js';
import { connect } from '../support/socket-app.js';

@Injectable()
class Doorman {
  constructor(@Inject(VkSocketAuth) private vkSockets) {}
  middleware = () => this.vkSockets.middleware();
}

let hollowCalls;
beforeEach(() => (hollowCalls = 0));

function gateway(shape, scope) {
  @Injectable({ scope })
  @WebSocketGateway()
  @UseGuards(VkLaunchGuard)
  class ChatGateway {
    constructor(@Inject(SHAPES[shape].injects) readonly injected) {}

    @SubscribeMessage('me')
    me(@VkLaunch('vk_user_id') id) {
      return { event: 'reply', data: { id } };
    }
  }
  Object.assign(ChatGateway.prototype, SHAPES[shape].hooks);
  return ChatGateway;
}

function afterInit(server) {
  server.use(this.injected.middleware());
}
// Where the manual's line would throw and end the process, this counts the call.
async function handleConnection(client, request) {
  if (this.injected) await this.injected.acceptAsync(client, request);
  else hollowCalls++;
}
const SHAPES = {
  'socket.io': { injects: VkSocketAuth, hooks: { afterInit } },
  'socket.io, through a service': { injects: Doorman, hooks: { afterInit } },
  'socket.io, with the guard alone': { injects: 'NOTHING', hooks: {} },
  ws: { injects: VkSocketAuth, hooks: { handleConnection } },
};

/** What a real and an anonymous caller get, or what the boot stopped for. Warnings come first. */
async function outcomeOf(shape, { imports = [], own = [], providers = [], scope = undefined }) {
  const kind = shape.split(',')[0];
  @Module({
    imports: own,
    providers: [gateway(shape, scope), Doorman, { provide: 'NOTHING', useValue: {} }],
  })
  class ChatModule {}
  const prepare = (app) => kind === 'ws' && app.useWebSocketAdapter(new WsAdapter(app));
  let server;
  try {
    server = await boot({ imports: [ChatModule, ...imports], providers }, { prepare });
  } catch ({ message }) {
    return message;
  }
  const warnings = server.logged('warn');
  // Before Nest 12, a request-scoped gateway's hooks run with nothing injected.
  if (warnings.length > 0 && NEST < 12 && SHAPES[shape].hooks.handleConnection) {
    await server.close();
    return warnings;
  }
  const sockets = [];
  const ask = async (query) => {
    const { refused, call } = await connect(kind, server.url, query, {}, sockets);
    return Promise.race([refused.then(({ errorCode }) => errorCode), call('me')]);
  };
  const outcome = [await ask(launch().query), await ask()];
  for (const socket of sockets) socket.close();
  await server.close();
  return [...warnings, ...outcome];
}

const GUARDED = [42, 'VK_LAUNCH_INVALID'];
const NAMED = expect.stringMatching(/ChatGateway: .*request-scoped.*isGlobal: false/s);
const WARNING = expect.stringContaining('ChatGateway: make it a singleton');
const WARNED = [WARNING, ...GUARDED];

describe.each(Object.keys(SHAPES))('a gateway for %s', (shape) => {
  test.each(['request-scoped', 'durable'])(
    'works with a warning under %s options, or stops the boot',
    async (options) => {
      const outcome = await outcomeOf(shape, { imports: [registrationWith(options)] });
      const works = NEST >= 12 && !SHAPES[shape].hooks.afterInit;
      const missesScope = IS_EARLY && shape.includes('guard alone');
      const right = missesScope ? expect.stringContaining('ChatGateway: give it scope') : WARNED;
      expect([outcome, hollowCalls]).toEqual([works ? right : NAMED, 0]);
    },
  );

  test('is named at boot if it has Scope.REQUEST of its own', async () => {
    const imports = [VkAuthModule.forRoot(APP)];
    const outcome = await outcomeOf(shape, { imports, scope: Scope.REQUEST });
    const { afterInit, handleConnection } = SHAPES[shape].hooks;
    const ifItStarts = handleConnection && NEST < 12 ? [WARNING] : WARNED;
    expect([outcome, hollowCalls]).toEqual([afterInit ? NAMED : ifItStarts, 0]);
  });

  test('works with a registration of its own, as the message says', async () => {
    const own = [VkAuthModule.forRoot({ ...APP, isGlobal: false })];
    const imports = [registrationWith('request-scoped')];
    expect([await outcomeOf(shape, { imports, own }), hollowCalls]).toEqual([GUARDED, 0]);
  });

  test('works beside a request-scoped APP_GUARD', async () => {
    const imports = [VkAuthModule.forRoot(APP)];
    const providers = [{ ...GLOBAL_GUARD, scope: Scope.REQUEST }];
    expect([await outcomeOf(shape, { imports, providers }), hollowCalls]).toEqual([GUARDED, 0]);
  });
});
