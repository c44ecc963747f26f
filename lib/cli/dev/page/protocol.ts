// What the page and its server say to each other. Types alone, so that both can import it.

/** Launch fields as text, without `sign`. */
export type Fields = Record<string, string>;
export type Data = Record<string, unknown>;

/** What `--replies` has, by the method of VK Bridge or of VK's API. */
export interface Replies {
  readonly bridge: Record<string, Data>;
  readonly api: Data;
}

export interface CurrentReplies {
  readonly replies: Replies;
  /** Why the file cannot be read now. */
  readonly repliesFault?: string;
}

export interface Setup extends CurrentReplies {
  readonly frontEnd: string;
  /** The callback address, as it is shown. */
  readonly payments: string | undefined;
  readonly isLive: boolean;
  /** Those of the command line. */
  readonly fields: Fields;
  /** The listed values of a field, by its name. */
  readonly choices: Record<string, readonly string[]>;
}

/** Under the names that `VKWebAppGetClientVersion` gives. */
export type Device = 'android' | 'ios' | 'mobile-web' | 'web';

export interface Platform {
  readonly device: Device;
  /** Whether the site is Odnoklassniki. */
  readonly isOdnoklassniki: boolean;
}

export interface Launch extends Platform {
  /** The front end's, with the signed query. */
  readonly address: string;
  readonly fields: Fields;
  readonly isExpired: boolean;
  /** Why a back end cannot read it. */
  readonly problem: string | undefined;
}

export type Change = 'pay' | 'refund' | 'cancel' | 'resume' | 'end';

export interface Sale {
  readonly id: number;
  readonly isSubscription: boolean;
  readonly isLive: boolean;
  readonly state: 'offered' | 'paid' | 'refunded' | 'ending' | 'ended';
  readonly title: string;
  /** The price and the period, in words. */
  readonly terms: string;
}

/** One sending of a notification. */
export interface Attempt {
  readonly type: string;
  readonly fields: string;
  /** Absent while the back end has not answered. */
  readonly answer?: string;
  readonly failure?: { readonly expected: string; readonly likelyCause: string };
}

export interface Delivery {
  readonly attempts: Attempt[];
  /** Absent unless the back end took the notification. */
  readonly sale?: Sale;
}

/**
 * Each path under /api: what is posted beside the `fields` of the page's address, and the reply.
 * A request that accepts `application/x-ndjson` also gets drafts of a `Delivery`, a line each.
 */
export interface Api {
  setup: [object, Setup];
  probe: [object, { isUp: boolean }];
  launch: [object, Launch];
  launchParams: [object, Data];
  phone: [object, Data];
  email: [object, Data];
  hash: [{ payload: unknown }, Data];
  offer: [{ item: unknown; isSubscription: boolean }, Delivery];
  change: [{ id: unknown; change: Change; isLate?: boolean }, Delivery];
  sales: [object, Sale[]];
}
