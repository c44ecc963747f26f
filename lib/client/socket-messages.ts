// Lets a socket connect anew just before a message. socket.io holds the message for as long as the
// socket is down, so it goes out after the next handshake.
import { GAP_MS } from './socket-handshake.js';
import type { WholeSocket } from './socket.types.js';

export interface Renewal {
  /** The server would refuse the message. */
  isUrgent(): boolean;
  /** It has been put off, and what held it back is over. */
  isReady(): boolean;
  start(): void;
}

export function renewBeforeMessages(socket: WholeSocket, renewal: Renewal): void {
  const emit = socket.emit.bind(socket);
  /** When the last message that asks for no acknowledgement was sent. */
  let toldAt = -Infinity;

  function shouldRenew(): boolean {
    // The server drops a message that reaches it in the same read as a DISCONNECT.
    const isQuiet = performance.now() - toldAt > GAP_MS;
    return socket.connected && (renewal.isUrgent() || (isQuiet && renewal.isReady()));
  }

  socket.emit = (...args) => {
    if (shouldRenew()) {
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
}
