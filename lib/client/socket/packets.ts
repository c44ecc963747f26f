// socket.io's packet types. A binary EVENT or ACK gets a type of its own only as it is encoded.
export const CONNECT = 0;
export const DISCONNECT = 1;
export const EVENT = 2;
export const ACK = 3;
export const CONNECT_ERROR = 4;
