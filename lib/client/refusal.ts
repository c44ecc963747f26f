// Whether a reply refuses the launch, and why.
export const EXPIRED = 'VK_LAUNCH_EXPIRED';
export const INVALID = 'VK_LAUNCH_INVALID';
const CODES = [EXPIRED, INVALID] as const;
const MAX_LENGTH = 1e6;
// A query has a brace, which the `query` of a search does not. A persisted one has only a hash.
const GRAPHQL = /"query"\s*:\s*"[^"]*\{|[?&]query=[^&]*(?:\{|%7B)|persistedQuery/i;

type Code = (typeof CODES)[number];
type Message = Request | Response;

interface Body {
  errorCode?: unknown;
  errors?: ({ extensions?: Body } | null)[];
}

export interface Refusal {
  readonly code: Code;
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
export async function refusalIn401(
  response: Response,
  seemsExpired: boolean,
  wasServed: boolean,
): Promise<Refusal | undefined> {
  const text = await peek(response);
  const code = CODES.find((one) => text.includes(`"${one}"`));
  const body = code && parse(text);
  if (body && code === INVALID && !response.headers.has('www-authenticate')) {
    // Either a handler says this of some other launch, or a proxy has dropped the guard's header.
    return wasServed ? undefined : { code, canRepeat: false };
  }
  // Before a redirect, the request may have had its effect.
  if (body) return { code, canRepeat: body.errorCode === code && !response.redirected };
  return seemsExpired && !text.includes(INVALID) ? { code: EXPIRED, canRepeat: false } : undefined;
}

/** Anywhere else in a reply, the code may be a user's text. */
export async function refusalInErrors(response: Response): Promise<Refusal | undefined> {
  if (!hasType(response, /[/+]json/i)) return undefined;
  const text = await peek(response);
  const replies = text.includes('VK_LAUNCH_') ? [parse(text)].flat() : []; // A batch is a list.
  const errors = replies.flatMap((one) => one?.errors);
  const code = CODES.find((one) => errors.some((error) => error?.extensions?.errorCode === one));
  return code && { code, canRepeat: false };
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
