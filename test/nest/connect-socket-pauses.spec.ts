import { next } from '../support/chat-app.js';
import { chat, down, start, useChat } from '../support/chat-sockets.js';
import { HOUR } from '../support/launches.js';

useChat();

/** Counts the timers in the pause after a fifth refusal, which is of three or four seconds. */
async function ticksInPause(msPerTick) {
  let ticks = 0;
  chat.device.schedule = (run, ms) => {
    if (ms > 500) return setTimeout(run, ms); // The limit on a call to the bridge.
    return setTimeout(() => {
      if (chat.handshakes.length === 5) {
        ticks++;
        chat.device.clockOff += msPerTick;
      }
      run();
    }, 0);
  };
  chat.loadUser = down;
  const { socket } = start();
  while (chat.handshakes.length < 6) await next(socket, 'connect_error');
  return ticks;
}

test('a pause goes by the time, in a hidden tab whose timers are late', async () => {
  expect(await ticksInPause(60_000)).toBe(1);
});

test('a pause is no longer for a clock that is set back', async () => {
  expect(await ticksInPause(-HOUR)).toBeLessThanOrEqual(8);
});
