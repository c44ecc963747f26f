// What a request may tell, and to whom.

// Not URL's `origin`, which is "null" for every host of a custom scheme, nor its `host`, which
// older browsers leave empty there.
const originOf = (href = ''): string | undefined => /^[^/]+\/\/[^/?#]+/.exec(href)?.[0];

/** An address with no host shares its origin with nothing. */
export const isSameOrigin = (href: string, base: string | undefined): boolean =>
  (originOf(href) ?? '') === originOf(base);
