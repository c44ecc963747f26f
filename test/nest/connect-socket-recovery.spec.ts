import { next } from '../support/chat-app.js';
import {
  chat,
  connected,
  down,
  IS_OLDEST_CLIENT,
  online,
  say,
  useChat,
} from '../support/chat-sockets.js';

/** Loses the connection, misses two broadcasts, and is refused twice. Gives what it has heard. */
async function comeBack(onLastRefusal = () => {}) {
  const { socket } = await connected();
  const heard = [];
  socket.on('notice', (text) => heard.push(text));
  chat.rooms['/'].emit('notice', 'first');
  await next(socket, 'notice');

  chat.loadUser = down;
  const [onServer] = online();
  onServer.on('disconnect', () => {
    chat.rooms['/'].emit('notice', 'missed');
    chat.rooms['/'].emit('notice', 'missed');
  });
  onServer.conn.close();
  await next(socket, 'connect_error');
  await next(socket, 'connect_error');
  onLastRefusal();
  chat.loadUser = () => ({});
  await say(socket);
  return { heard, isRecovered: socket.recovered };
}

(IS_OLDEST_CLIENT ? describe.skip : describe)(
  'with connectionStateRecovery and refused handshakes',
  () => {
    useChat({ connectionStateRecovery: { skipMiddlewares: false } });

    test('each missed broadcast arrives once', async () => {
      expect(await comeBack()).toEqual({ heard: ['first', 'missed', 'missed'], isRecovered: true });
    });

    test('it arrives even if the server has forgotten the session by the end', async () => {
      const outcome = await comeBack(() => chat.rooms['/'].adapter.sessions.clear());
      expect(outcome).toEqual({ heard: ['first', 'missed', 'missed'], isRecovered: false });
    });
  },
);

describe('without it', () => {
  useChat();

  /** What the page hears of two equal events that a middleware sends. */
  async function equalEvents(page) {
    chat.rooms['/'].use((socket, go) => {
      socket.emit('notice', 'same');
      socket.emit('notice', 'same');
      go();
    });
    const heard = [];
    page.socket().on('notice', (text) => heard.push(text));
    await connected(page);
    return heard;
  }

  test('equal events from a middleware all arrive', async () => {
    expect(await equalEvents(chat.open())).toEqual(['same', 'same']);
  });

  test('also with a parser that keeps an undefined session id, as MessagePack does', async () => {
    const page = chat.open();
    page.manager.decoder.on('decoded', (packet) => {
      if (packet.data.sid) packet.data.pid = undefined;
    });
    expect(await equalEvents(page)).toEqual(['same', 'same']);
  });
});
