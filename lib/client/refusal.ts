const EXPIRED = 'VK_LAUNCH_EXPIRED';
const MAX_LENGTH = 1e6;

interface Body {
  errorCode?: unknown;
  errors?: ({ extensions?: Body } | null)[];
}

/**
 * What a reply says about the launch:
 * - `refused`: the guard's own 401 for an expired launch, so no handler has run.
 * - `expired`: the same code in another form. A handler may have run.
 * - `unclear`: a 401 with no code of ours. It is the app's own, or a filter has rewritten it.
 */
export async function readRefusal(
  response: Response,
): Promise<'refused' | 'expired' | 'unclear' | undefined> {
  const is401 = response.status === 401;
  if (!is401 && !/[/+]json/i.test(response.headers.get('content-type') ?? '')) return;
  const text = await peek(response).catch(() => '');
  if (!text.includes(`"${EXPIRED}"`)) {
    return is401 && !text.includes('VK_LAUNCH_INVALID') ? 'unclear' : undefined;
  }
  try {
    const body = JSON.parse(text) as Body;
    if (is401) return body.errorCode === EXPIRED ? 'refused' : 'expired';
    // GraphQL, whose batches are lists. Anywhere else in a reply, the code may be a user's text.
    const errors = [body].flat().flatMap((one) => one.errors ?? []);
    return errors.some((error) => error?.extensions?.errorCode === EXPIRED) ? 'expired' : undefined;
  } catch {
    return is401 ? 'unclear' : undefined;
  }
}

/** Reads a copy of the body, up to a size and a time, since it may never end. */
async function peek(response: Response): Promise<string> {
  const copy = response.clone();
  const reader = copy.body?.getReader();
  if (!reader) return copy.text();
  // Not awaited: it settles only when the caller is done with the other copy.
  const stop = (): void => void reader.cancel().catch(() => undefined);
  const timer = setTimeout(stop, response.headers.has('content-length') ? 10_000 : 1000);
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
