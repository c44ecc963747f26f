import { isKept } from '../../core/launch/pairs.js';

export const readHttpAddress = (text: string): URL | undefined =>
  /^https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;

// A launch that the URL already holds is replaced: a repeated key would be refused.
export function withLaunch(url: URL, query: string): string {
  const own = url.search
    .slice(1)
    .split('&')
    .filter((pair) => [...new URLSearchParams(pair).keys()].some((key) => !isKept(key)));
  url.search = [...own, query].join('&');
  return url.href;
}
