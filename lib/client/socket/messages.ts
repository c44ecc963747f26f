// Watches the messages that the app sends, so that a renewal costs none of them.
import { GAP_MS } from './handshake.js';
import { ACK, EVENT } from './packets.js';
import type { WholeSocket } from './types.js';

export interface Renewal {
  /** Asked before each message. socket.io holds that one until the next handshake. */
  isUrgent(): boolean;
  /** Asked at each answer, before the app hears it and can make its next call. */
  isTimely(): boolean;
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
  /** Before 4.7.5, socket.io keeps for good the callbacks of calls that an earlier connection lost. */
  let firstCallId = Infinity;

  socket.emit = (...args) => {
    if (socket.connected && renewal.isUrgent()) {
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

  const send = socket.packet.bind(socket);
  socket.packet = (packet) => {
    // The server would close the connection, with every other namespace on it.
    if (packet.type === ACK && !socket.connected) return;
    if (!socket.connected) firstCallId = Infinity; // It is the handshake.
    if (packet.type === EVENT) firstCallId = Math.min(firstCallId, packet.id ?? Infinity);
    send(packet);
  };

  // A timer may miss each moment between two calls. Nor may the next call start the renewal: an app
  // that has just seen `connected` expects its message to go out on this connection.
  const onack = socket.onack.bind(socket);
  socket.onack = (packet) => {
    const callback = socket.acks[packet.id];
    if (callback) {
      // Set aside, or it would count as pending, and the renewal would fail it.
      Reflect.deleteProperty(socket.acks, packet.id);
      if (socket.connected && renewal.isTimely()) renewal.start();
      socket.acks[packet.id] = callback;
    }
    onack(packet);
  };

  return {
    areInFlight() {
      // The server drops a message that reaches it in the same read as a DISCONNECT.
      const hasJustTold = performance.now() - toldAt < GAP_MS;
      return hasJustTold || Object.keys(socket.acks).some((id) => Number(id) >= firstCallId);
    },
  };
}
