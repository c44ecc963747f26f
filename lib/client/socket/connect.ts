// Decides when a socket connects anew. A lost connection is left to socket.io's own reconnection.
import { EXPIRED, INVALID } from '../refusal.js';
import type { VkClient } from '../types.js';
import { hearSocket } from './events.js';
import { GAP_MS, takeOverHandshake } from './handshake.js';
import { socketLaunch } from './launch.js';
import { checkMembers, typeOfMember } from './members.js';
import { watchMessages } from './messages.js';
import { dropRepeatedBroadcasts } from './recovery.js';
import type { ClientSocket, Refusal, WholeSocket } from './types.js';

/** How often the launch is looked at. That calls the bridge only when the launch is due. */
const TICK_MS = 500;
/** The longest pauses: for want of a launch, after a 5xx, and while the socket is still up. */
const MAX_MS = { launch: 5000, server: 10_000, connected: 60_000 };

const clients = new WeakMap<object, VkClient['getLaunch']>();

/**
 * Connects a socket.io client with the launch, and keeps it connected: it connects anew before the
 * launch expires, and tries again after an expiry, a bad reply of the bridge or a 5xx. After any
 * other refusal, and after `socket.disconnect()`, the socket stays down until `socket.connect()`.
 *
 * A renewal waits for pending acknowledgements, until the launch has only seconds left. A message
 * that is in flight at a reconnection may fail, and only socket.io's `retries` repeats it.
 *
 * @example
 * export const socket = io(API, { transports: ['websocket'], autoConnect: false });
 * connectVkSocket(socket, vk);
 */
export function connectVkSocket(socket: ClientSocket, vk: VkClient): void {
  if (typeOfMember(socket, 'io') !== 'object' || typeOfMember(vk, 'getLaunch') !== 'function') {
    throw new TypeError('connectVkSocket takes a socket from io(), and then a VK client.');
  }
  if (!clients.has(socket)) {
    const whole = checkMembers(socket);
    clients.set(socket, vk.getLaunch);
    dropRepeatedBroadcasts(whole);
    keepConnected(whole, vk);
  } else if (clients.get(socket) !== vk.getLaunch) {
    throw new TypeError('connectVkSocket: this socket already has another VK client.');
  }
  socket.connect();
}

function keepConnected(socket: WholeSocket, vk: VkClient): void {
  const launch = socketLaunch(vk);
  const handshake = takeOverHandshake(socket, launch.get, launch.markSent, () => {
    handshake.close();
    retry(MAX_MS.launch);
  });
  const messages = watchMessages(socket, {
    // No timer can renew in time in the background, or on a device that sleeps.
    isUrgent: () => launch.isUnfit() || (launch.isDue() && !launch.canWait()),
    isTimely: () => launch.isDue() && !shouldWait(),
    start: reconnect,
  });
  const shouldWait = (): boolean => messages.areInFlight() && launch.canWait();
  let isWanted = false;
  let failures = 0;
  let timer: ReturnType<typeof setTimeout> | undefined;
  let turn = 0;

  /** Cancels the next check, and the outcome of one that is under way. */
  function cancel(): number {
    clearTimeout(timer);
    turn++;
    return turn;
  }

  /** A new launch, which a request or the user's return may bring, cuts the pause short. */
  function checkAfter(ms: number, known = launch.peek()): void {
    cancel();
    const step = Math.min(ms, TICK_MS);
    const startedAt = Date.now();
    timer = setTimeout(() => {
      // A hidden tab runs its timers late. None runs early, even if the clock has been set back.
      const left = ms - Math.max(step, Date.now() - startedAt);
      if (left > 0 && launch.peek() === known) checkAfter(left, known);
      else void check();
    }, step);
  }

  function retry(maxMs: number): void {
    // At once the first time. Then spread out, so that an app's users do not all come together.
    const ms = failures === 0 ? 0 : Math.min(maxMs, TICK_MS * 2 ** (failures - 1));
    failures++;
    checkAfter(ms * (1 - Math.random() / 4));
  }

  async function check(): Promise<void> {
    const own = cancel();
    const next = await (socket.connected ? launch.poll() : launch.get());
    if (own !== turn) return;
    if (!socket.connected) {
      if (next) reconnect();
      else retry(MAX_MS.launch);
    } else if (next && next !== launch.sent()) renew(next);
    else if (launch.isLacking()) retry(MAX_MS.connected);
    else checkAfter(TICK_MS);
  }

  function renew(fresh: string): void {
    launch.markDue(fresh);
    // Soon, since a plain message is in flight for only that long, and a short TTL leaves little time.
    if (shouldWait()) checkAfter(GAP_MS);
    else reconnect();
  }

  function reconnect(): void {
    cancel();
    if (socket.connected) handshake.close();
    if (isWanted) handshake.open(); // The app has heard `disconnect`, and may have had its say.
  }

  function onConnect(): void {
    failures = 0;
    if (socket.connected) checkAfter(TICK_MS);
  }

  /** Tells the client of a refusal, and says whether another launch may mend it. */
  function isMendable(refusal?: Refusal | null): boolean {
    if (refusal?.errorCode === INVALID) return !!launch.sent() && launch.markInvalid();
    if (refusal?.errorCode === EXPIRED) launch.markExpired();
    return refusal?.errorCode === EXPIRED;
  }

  function onException(refusal?: Refusal | null): void {
    if (socket.connected && isMendable(refusal)) void check();
  }

  function onConnectError(refusal?: Refusal | null): void {
    const needsLaunch = isMendable(refusal);
    if (socket.active || !isWanted) return;
    // An `autoConnect` may have sent a handshake of its own, with no launch.
    if (needsLaunch || !launch.sent()) retry(MAX_MS.launch);
    else if (Number(refusal?.statusCode) >= 500) retry(MAX_MS.server);
  }

  function onDisconnect(reason: string): void {
    cancel();
    if (reason !== 'io server disconnect' || !launch.isOver()) return;
    launch.markExpired();
    if (isWanted && !socket.active) retry(MAX_MS.launch);
  }

  hearSocket(socket, { onConnect, onException, onConnectError, onDisconnect });

  // socket.io has no event for these two on a socket that is down.
  socket.connect = () => {
    isWanted = true;
    if (socket.connected) checkAfter(TICK_MS);
    else reconnect();
    return socket;
  };
  socket.disconnect = () => {
    isWanted = false;
    failures = 0;
    cancel();
    handshake.close();
    return socket;
  };
}
