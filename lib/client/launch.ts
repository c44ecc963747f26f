/** What VK signs, and `sign`, as a query. Empty without `sign`. */
export function launchIn(source: string | [string, string][]): string {
  const kept = new URLSearchParams();
  new URLSearchParams(source).forEach((value, key) => {
    if (key === 'sign' || key.startsWith('vk_')) kept.append(key, value);
  });
  return kept.get('sign') ? kept.toString() : '';
}

/** In milliseconds, by VK's clock. */
export function signedAt(launch: string): number {
  const time = Number(new URLSearchParams(launch).get('vk_ts')) || 0;
  return time < 1e11 ? time * 1000 : time; // Odnoklassniki sends milliseconds.
}
