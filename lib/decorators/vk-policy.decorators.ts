import { setPolicy } from '../policy/policy.js';

/** Lets everyone through. The credential is not read, and the launch is `undefined`. */
export function VkPublic(): ClassDecorator & MethodDecorator {
  return setPolicy('public');
}

/** Lets a call with no credential through, with an `undefined` launch. A bad one still gets 401. */
export function VkOptional(): ClassDecorator & MethodDecorator {
  return setPolicy('optional');
}
