import { callerParameter, type Pipe } from './caller-parameter.js';

const decorator = callerParameter<string>('@VkUser()', ({ loadsUser, user }, key) => {
  if (!loadsUser) {
    throw new Error(
      '@VkUser() needs the loadUser option of VkAuthModule, or a user in fakeVkGuard().',
    );
  }
  return key === undefined ? user : (user as Record<string, unknown> | undefined)?.[key];
});

/**
 * Injects what `loadUser` gave, or one member of it. That is `undefined` on a public or anonymous
 * call. Throws where the guard did not run.
 *
 * @example
 * me(@VkUser() user: User, @VkUser('id') id: string) {}
 */
export function VkUser(keyOrPipe?: string | Pipe, ...pipes: Pipe[]): ParameterDecorator {
  return decorator(keyOrPipe, ...pipes);
}
