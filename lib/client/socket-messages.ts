// Watches the messages that the app sends, so that a renewal costs none of them.
import { GAP_MS } from './socket-handshake.js';
import type { WholeSocket } from './socket.types.js';

export interface Renewal {
  /** Asked before each message. socket.io holds that one until the next handshake. */
  shouldStart(): boolean;
  start(): void;
}

export interface Messages {
  /** Whether a new connection now would cut one off. */
  areInFlight(): boolean;
}

export function watchMessages(socket: WholeSocket, renewal: Renewal): Messages {
  const emit = socket.emit.bind(socket);
  /** When the last message that asks for no acknowledgement was sent. */
  let toldAt = -Infinity;

  socket.emit = (...args) => {
    if (socket.connected && renewal.shouldStart()) {
      // Set aside, or a message from the app's `disconnect` listener would take them.
      const { flags } = socket;
      socket.flags = {};
      renewal.start();
      // The queue sends its first message again on connecting, so it would arrive twice.
      if (flags.fromQueue) return socket;
      socket.flags = flags;
    }
    const isCall = typeof args[args.length - 1] === 'function';
    if (!isCall) toldAt = performance.now();
    return emit(...args);
  };

  return {
    areInFlight() {
      // The server drops a message that reaches it in the same read as a DISCONNECT.
      const hasJustTold = performance.now() - toldAt < GAP_MS;
      return hasJustTold || Object.keys(socket.acks).length > 0;
    },
  };
}
