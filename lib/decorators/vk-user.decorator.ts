import { callerParameter, type Pipe } from './caller-parameter.js';

const decorator = callerParameter<never>('@VkUser()', ({ loadsUser, user }) => {
  if (loadsUser) return user;
  throw new Error(
    '@VkUser() needs the loadUser option of VkAuthModule, or a user in fakeVkGuard().',
  );
});

/**
 * Injects what `loadUser` gave, or `undefined` on a public or anonymous call. Throws where the
 * guard did not run.
 *
 * @example
 * me(@VkUser() user: User) {}
 */
export function VkUser(...pipes: Pipe[]): ParameterDecorator {
  return decorator(undefined, ...pipes);
}
