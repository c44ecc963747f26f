// Whether a reply says that the launch has expired.
const EXPIRED = 'VK_LAUNCH_EXPIRED';
const MAX_LENGTH = 1e6;
// A query has a brace, which the `query` of a search does not. A persisted one has only a hash.
const GRAPHQL = /"query"\s*:\s*"[^"]*\{|[?&]query=[^&]*(?:\{|%7B)|persistedQuery/i;

type Message = Request | Response;

interface Body {
  errorCode?: unknown;
  errors?: ({ extensions?: Body } | null)[];
}

export interface Expiry {
  /** It is the guard's own 401, so no handler has run. */
  readonly canRepeat: boolean;
}

/** GraphQL refuses inside a 200, so its replies have to be read. */
export async function isGraphql(request: Request, body: unknown): Promise<boolean> {
  return (
    /graphql/i.test(request.url + String(request.headers.get('accept'))) ||
    GRAPHQL.test(request.url) ||
    // A body that came inside a Request has to be read, which an upload is spared.
    (typeof body === 'string'
      ? GRAPHQL.test(body)
      : hasType(request, /\bjson|plain/i) && GRAPHQL.test(await peek(request)))
  );
}

const hasType = ({ headers }: Message, type: RegExp): boolean =>
  type.test(headers.get('content-type') ?? '');

/** A 401 with no code of ours is the app's own, or a filter has rewritten it. Then the age decides. */
export async function expiryIn401(
  response: Response,
  seemsExpired: boolean,
): Promise<Expiry | undefined> {
  const text = await peek(response);
  const hasCode = text.includes(`"${EXPIRED}"`);
  const body = hasCode ? parse(text) : undefined;
  const isExpiry = body ?? (seemsExpired && !text.includes('VK_LAUNCH_INVALID'));
  return isExpiry ? { canRepeat: body?.errorCode === EXPIRED } : undefined;
}

/** Anywhere else in a reply, the code may be a user's text. */
export async function hasExpiryInErrors(response: Response): Promise<boolean> {
  if (!hasType(response, /[/+]json/i)) return false;
  const text = await peek(response);
  const replies = text.includes(EXPIRED) ? [parse(text)].flat() : []; // A batch is a list.
  return replies
    .flatMap((one) => one?.errors)
    .some((error) => error?.extensions?.errorCode === EXPIRED);
}

function parse(text: string): Body | undefined {
  try {
    return JSON.parse(text) as Body;
  } catch {
    return undefined;
  }
}

// Node 22.17 cancels a reply's body once its copy is collected.
const copies = new WeakMap<Message, Message>();

const peek = (message: Message): Promise<string> => readCopy(message).catch(() => '');

/** Up to a size and a time, since a body may never end. */
async function readCopy(message: Message): Promise<string> {
  const copy = message.clone();
  copies.set(message, copy);
  const reader = copy.body?.getReader();
  if (!reader) return copy.text();
  // Not awaited: it settles only when the caller is done with the other copy.
  const stop = (): void => void reader.cancel().catch(() => undefined);
  const timer = setTimeout(stop, message.headers.has('content-length') ? 10_000 : 1000);
  const decoder = new TextDecoder();
  let text = '';
  try {
    while (text.length < MAX_LENGTH) {
      const { done, value } = await reader.read();
      if (done) break;
      text += decoder.decode(value);
    }
    return text;
  } finally {
    clearTimeout(timer);
    stop();
  }
}
