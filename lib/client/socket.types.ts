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
    on(event: 'packet', listener: (packet: Packet) => void): unknown;
  };
  packet(packet: Packet): void;
  connect(): unknown;
  disconnect(): unknown;
  emit(...args: unknown[]): unknown;
  on(event: 'connect', listener: () => void): unknown;
  on(event: 'disconnect', listener: (reason: string) => void): unknown;
  on(event: 'connect_error', listener: (error: { data?: Refusal | null }) => void): unknown;
  on(event: 'exception', listener: (refusal?: Refusal | null) => void): unknown;
}
