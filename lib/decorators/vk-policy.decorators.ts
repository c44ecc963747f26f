import { setPolicy } from '../policy/policy.js';

/**
 * Lets everyone through. The credential is not read, and the launch is `undefined`. Inside a public
 * class, `@UseGuards(VkLaunchGuard)` on a method or a subclass guards it again.
 */
export function VkPublic(): ClassDecorator & MethodDecorator {
  return setPolicy('public');
}

/**
 * Lets a call with no credential through, with an `undefined` launch. A bad one still gets 401.
 * Inside an optional class, `@UseGuards` changes nothing: use `@VkRequired()`.
 */
export function VkOptional(): ClassDecorator & MethodDecorator {
  return setPolicy('optional');
}
