/** What we use of a `Socket` from socket.io-client 4. */
export interface ClientSocket {
  readonly connected: boolean;
  /** Whether socket.io itself is connecting it, or keeping it connected. */
  readonly active: boolean;
  readonly io: object;
  connect(): unknown;
  disconnect(): unknown;
  emit(...args: never[]): unknown;
  on(event: never, listener: never): unknown;
}

/** The part of a refusal's body that we read. */
export interface Refusal {
  errorCode?: unknown;
  statusCode?: unknown;
}

export interface Packet {
  type: number;
  nsp?: string;
  /** Of a call, or of the call that is answered. They rise by one. */
  id?: number;
  data?: object;
}

/** The same socket, with the members that its own types keep private or leave to the app. */
export interface WholeSocket {
  readonly connected: boolean;
  readonly active: boolean;
  readonly nsp: string;
  readonly auth?: unknown;
  readonly io: {
    /** The connection, which the namespaces of one manager share. */
    readonly engine?: { readonly readyState: string };
    emitReserved(name: string, ...args: unknown[]): unknown;
  };
  /** The events that came before the answer to a handshake. */
  receiveBuffer: (readonly unknown[])[];
  /** The callbacks of the calls that await an acknowledgement, by id. */
  readonly acks: Partial<Record<number, unknown>>;
  /** Those of the next message. `fromQueue` marks one from the queue that `retries` keeps. */
  flags: { readonly fromQueue?: boolean };
  packet(packet: Packet): void;
  /** Gives an acknowledgement to its callback. */
  onack(packet: { readonly id: number }): void;
  connect(): unknown;
  disconnect(): unknown;
  emit(...args: unknown[]): unknown;
  /** Gives one of socket.io's own events to the listeners. */
  emitReserved(name: string, ...args: unknown[]): unknown;
  /** The same for an event from the server, as its name and then its arguments. */
  emitEvent(event: readonly unknown[]): void;
}
