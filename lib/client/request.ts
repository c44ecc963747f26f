// What a request may tell, and to whom.

// Not URL's `origin`, which is "null" for every host of a custom scheme, nor its `host`, which
// older browsers leave empty there.
const originOf = (href = ''): string | undefined => /^[^/]+\/\/[^/?#]+/.exec(href)?.[0];

/** An address with no host shares its origin with nothing. */
export const isSameOrigin = (href: string, base: string | undefined): boolean =>
  (originOf(href) ?? '') === originOf(base);

/** The page's address is a credential, so `Referer` is the origin, or less if the caller says so. */
export function narrowReferrer({ referrer, referrerPolicy }: Request, page?: string): RequestInit {
  // This policy would send the whole address to the page's own origin.
  if (referrer && referrerPolicy === 'same-origin') referrer = originOf(page) ?? '';
  if (referrerPolicy !== 'same-origin' && referrerPolicy !== 'no-referrer') {
    referrerPolicy = /strict|downgrade/.test(referrerPolicy) ? 'strict-origin' : 'origin';
  }
  return { referrer, referrerPolicy };
}
