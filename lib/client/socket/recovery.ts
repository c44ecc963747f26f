// With `connectionStateRecovery`, the server sends the missed broadcasts at each handshake, even at
// one that it then refuses. socket.io keeps every copy, and gives them all to the app on connecting.
import { hearPackets } from './events.js';
import { CONNECT } from './packets.js';
import type { WholeSocket } from './types.js';

/** Not at the refusal, since the server may forget the session and never send them again. */
export function dropRepeatedBroadcasts(socket: WholeSocket): void {
  hearPackets(socket, ({ type, data }) => {
    // Without recovery the key may still be there, since not every parser drops `undefined`.
    const hasRecovery = type === CONNECT && !!data && 'pid' in data && !!data.pid;
    if (!hasRecovery) return;
    const offsets = new Set<unknown>();
    socket.receiveBuffer = socket.receiveBuffer.filter((event) => {
      // The server adds it to each broadcast that it keeps, as the last argument.
      const offset = event[event.length - 1];
      const isRepeat = event.length > 1 && typeof offset === 'string' && offsets.has(offset);
      offsets.add(offset);
      return !isRepeat;
    });
  });
}
