// The page's address holds all its state, so two tabs are two users.
import type { Fields } from './protocol.js';

/** The values of the settings that are not launch fields. */
export const OWN_CHOICES = {
  theme: ['light', 'dark'],
  user: ['agrees', 'declines'],
  purchase: ['', 'paid-but-failed', 'success-early', 'success-but-unpaid'],
} as const;

type Own = keyof typeof OWN_CHOICES;
type Choice<Name extends Own> = (typeof OWN_CHOICES)[Name][number];

const params = (): URLSearchParams => new URLSearchParams(location.search);

export const launchFields = (): Fields =>
  Object.fromEntries([...params()].filter(([name]) => name.startsWith('vk_')));

/** `undefined` where the address has none, or one that is not listed. */
export function chosen<Name extends Own>(name: Name): Choice<Name> | undefined {
  const choices: readonly Choice<Name>[] = OWN_CHOICES[name];
  return choices.find((choice) => choice === params().get(name));
}

const SYSTEM_THEME = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';

export const theme = (): Choice<'theme'> => chosen('theme') ?? SYSTEM_THEME;

export const unreadSettings = (): string[] =>
  (Object.keys(OWN_CHOICES) as Own[])
    .filter((name) => params().get(name) && !chosen(name))
    .map((name) => `${name} must be one of: ${OWN_CHOICES[name].filter(Boolean).join(', ')}.`);

export function editAddress(edit: (url: URL) => void): void {
  const url = new URL(location.href);
  edit(url);
  history.replaceState(null, '', url);
}
