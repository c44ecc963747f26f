// The page holds a WebSocket only to hear it close. Any other open request would take one of the six
// connections that a browser allows to a host, and a seventh tab would hang.
import { createHash } from 'node:crypto';
import type { ServerResponse } from 'node:http';

// From RFC 6455.
const GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';

/** Answers the handshake, and leaves the response open. No message ever follows. */
export function acceptWebSocket(key: string, response: ServerResponse): void {
  const accept = createHash('sha1').update(`${key}${GUID}`).digest('base64');
  const headers = { Connection: 'Upgrade', Upgrade: 'websocket', 'Sec-WebSocket-Accept': accept };
  response.writeHead(101, headers).flushHeaders();
}
