/** The options of `createVkClient`. */
export interface VkClientOptions {
  /** VK Bridge, or anything with its `send`. Without it, a launch is never refreshed. */
  bridge?:
    | {
        send(method: 'VKWebAppGetLaunchParams'): Promise<unknown>;
        /** Tells the client when a phone hides the app, and when it shows it again. */
        subscribe?(listener: (event: { detail?: { type?: string } }) => void): unknown;
      }
    | undefined;
  /**
   * Only its origin gets the launch. Addresses resolve against it as links do, so a path in it is
   * not a prefix. Default: the page.
   */
  baseUrl?: string | URL | undefined;
  /** As on the server. Default: `authorization`. */
  header?: string | undefined;
  /** As on the server. Default: 3600. */
  ttlSeconds?: number | string | undefined;
  /** Default: `location.search`, read at creation. Where it has no `sign`, the bridge is asked. */
  launch?: string | undefined;
  /**
   * Called once for a launch that has expired, when no fresh one can be had, and never in the
   * background. The next request asks the bridge again.
   */
  onExpired?: (() => void) | undefined;
}

/** What `createVkClient` returns. Both members work unbound. */
export interface VkClient {
  /**
   * The credential, as a query. It is refreshed shortly before it expires, and at once if it is
   * `refused`, which is one that the server has called expired. Empty where there is none.
   *
   * If `errorCode` is `VK_LAUNCH_INVALID`, it gives the launch that it held before the refused one.
   */
  readonly getLaunch: (refused?: string, errorCode?: unknown) => Promise<string>;
  /** `fetch` with the launch. If the guard refuses that and there is another, it repeats once. */
  readonly fetch: (input: string | URL | Request, init?: RequestInit) => Promise<Response>;
}
