// Puts the launch into a socket's handshake, and never lets two handshakes overlap. On a second one
// the server either opens a second socket, or closes the connection that all namespaces share.
import { hearPackets } from './events.js';
import { CONNECT, CONNECT_ERROR, DISCONNECT } from './packets.js';
import type { WholeSocket } from './types.js';

/** The server acts on a DISCONNECT a tick late, so a CONNECT must not reach it in the same read. */
export const GAP_MS = 100;

export interface Handshake {
  /** socket.io's own `connect()`, as soon as the connection can take it. */
  open(): void;
  /** socket.io's own `disconnect()`. It leaves no timer. */
  close(): void;
}

/** Where `getLaunch` gives nothing, no handshake is sent and `onNoLaunch` is called. */
export function takeOverHandshake(
  socket: WholeSocket,
  getLaunch: () => Promise<string>,
  onSent: (launch: string) => void,
  onNoLaunch: () => void,
): Handshake {
  const connect = socket.connect.bind(socket);
  const disconnect = socket.disconnect.bind(socket);
  const send = socket.packet.bind(socket);
  let timer: ReturnType<typeof setTimeout> | undefined;
  let turn = 0;
  /** The connection on which a handshake awaits its answer. */
  let askedOn: object | undefined;
  /** The socket was closed before that answer came. */
  let isAbandoned = false;
  /** The connection that was just left. */
  let leftOn: object | undefined;

  const isOpen = (engine: object | undefined): boolean =>
    engine === socket.io.engine && socket.io.engine?.readyState === 'open';

  // With `autoConnect`, on a connection that was open, socket.io has already sent one.
  const isEarly = socket.active && !socket.connected && typeof socket.auth !== 'function';
  if (isEarly && isOpen(socket.io.engine)) askedOn = socket.io.engine;

  // Here and not in `auth`, which so stays the app's own to read, change and replace.
  socket.packet = (packet) => {
    if (packet.type !== CONNECT) {
      send(packet);
      return;
    }
    turn++;
    const own = turn;
    const { engine } = socket.io;
    void getLaunch().then((launchParams) => {
      if (own !== turn || !socket.active || socket.connected) return;
      if (!isOpen(engine) || isOpen(askedOn)) return;
      if (launchParams) {
        askedOn = engine;
        isAbandoned = false;
        onSent(launchParams);
        send({ ...packet, data: { ...packet.data, launchParams } });
      } else onNoLaunch();
    });
  };

  hearPackets(socket, ({ type }) => {
    if (type !== CONNECT && type !== CONNECT_ERROR) return;
    if (isAbandoned && isOpen(askedOn) && type === CONNECT) {
      send({ type: DISCONNECT }); // Or the server would keep a socket that nobody listens to.
      leftOn = askedOn;
    }
    askedOn = undefined;
  });

  function open(): void {
    if (timer) return;
    if (isOpen(leftOn) || (isAbandoned && isOpen(askedOn))) {
      leftOn = undefined;
      timer = setTimeout(() => {
        timer = undefined;
        open();
      }, GAP_MS);
    } else connect();
  }

  function close(): void {
    clearTimeout(timer);
    if (socket.connected || timer) leftOn = socket.io.engine;
    timer = undefined;
    turn++;
    isAbandoned = true;
    disconnect();
  }

  return { open, close };
}
