// With two registrations, a route can check for the app of the one that was not meant.
import { FINDER } from '../policy/binding.js';
import type { Findings } from './findings.js';
import { type App, guardsOf, type Handler } from './handlers.js';

/** The token of a provider that each registration has. */
export const REGISTRATION = 'VK_AUTH_REGISTRATION';

export interface Registration {
  /** Nest 10 merges modules that look alike, and then one app's key would serve both. */
  readonly id: string;
  readonly isGlobal: boolean;
}

const HEADING =
  "Registrations of VkAuthModule may check for each other's app. To accept several apps " +
  'everywhere, list them in the apps option of one registration.';

/** Each way in which this app's registrations can be mistaken for each other. */
export function checkRegistrations({ modules, handlers }: App, findings: Findings): void {
  const { length } = [...modules.values()].filter(
    ({ providers }) =>
      (providers.get(REGISTRATION)?.instance as Registration | undefined)?.isGlobal,
  );
  const line = `${length} are global, and most modules get the first. Set isGlobal: false.`;
  if (length > 1) findings.add(HEADING, line);
  for (const one of handlers) {
    const line = `${one.type.name} is listed under two, and this Nest guards it with the first.`;
    if (finderOf(one) !== finderOf({ ...one, module: one.host })) findings.add(HEADING, line);
  }
}

// The provider and not its instance, which a request-scoped guard does not have yet.
function finderOf(handler: Handler): unknown {
  const injected = guardsOf(handler).flatMap((guard) => guard.getPropertiesMetadata());
  return injected.filter(Boolean).find(({ key }) => key === FINDER)?.wrapper;
}
