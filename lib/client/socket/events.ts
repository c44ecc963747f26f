// Hears a socket and its manager without listeners. An app's clean-up removes those by name or all
// at once, and would take ours with its own.
import type { Packet, Refusal, WholeSocket } from './types.js';

export interface SocketEvents {
  onConnect(): void;
  onConnectError(refusal: Refusal | null | undefined): void;
  onDisconnect(reason: string): void;
  /** Nest's event for a message that has failed. */
  onException(refusal: Refusal | null | undefined): void;
}

/** Each is called before the app's listeners. */
export function hearSocket(socket: WholeSocket, events: SocketEvents): void {
  const emitReserved = socket.emitReserved.bind(socket);
  socket.emitReserved = (name, ...args) => {
    const [detail] = args;
    if (name === 'connect') events.onConnect();
    if (name === 'connect_error') events.onConnectError((detail as { data?: Refusal }).data);
    if (name === 'disconnect') events.onDisconnect(detail as string);
    return emitReserved(name, ...args);
  };

  const emitEvent = socket.emitEvent.bind(socket);
  socket.emitEvent = (event) => {
    const [name, detail] = event;
    if (name === 'exception') events.onException(detail as Refusal | null | undefined);
    emitEvent(event);
  };
}

/** Each packet for the socket's namespace, before the socket reads it, and also while it is down. */
export function hearPackets(socket: WholeSocket, onPacket: (packet: Packet) => void): void {
  const emitReserved = socket.io.emitReserved.bind(socket.io);
  socket.io.emitReserved = (name, ...args) => {
    if (name === 'packet') {
      const packet = args[0] as Packet;
      if (packet.nsp === socket.nsp) onPacket(packet);
    }
    return emitReserved(name, ...args);
  };
}
