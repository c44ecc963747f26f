/** What we use of a `ws` client. */
export interface WsClient {
  readonly readyState?: number;
  send?(...args: unknown[]): void;
  close(...args: unknown[]): void;
  pause?(): void;
  resume?(): void;
}

/** The code and the reason. */
export type Closing = [number, string];

/**
 * A `ws` client gets broadcasts from the moment it is open. This holds them, and a `close()` that
 * follows them, until it is called. With a refusal, the socket closes first and gets none.
 */
export function hold(client: WsClient): (refusal: Closing | undefined) => void {
  const send = client.send?.bind(client);
  const close = client.close.bind(client);
  let held: (() => void)[] | undefined = [];
  let isPaused = false;
  if (send) {
    client.send = (...args) => {
      if (held) held.push(send.bind(client, ...args));
      else send(...args);
    };
  }
  client.close = (...args) => {
    if (held?.length) {
      held.push(close.bind(client, ...args));
      // The app takes this client to be gone, so nothing more is read from it.
      client.pause?.();
      isPaused = true;
    } else close(...args);
  };
  return (refusal) => {
    const all = held ?? [];
    held = undefined;
    if (isPaused) client.resume?.();
    if (refusal) close(...refusal);
    // On a socket that has been closed, ws sends nothing and calls back with an error.
    for (const act of all) act();
  };
}
