import type { ExecutionContext } from '@nestjs/common';
import type { VkLaunchParams } from '../launch/params.js';
import { transportOf } from '../transports/index.js';

/**
 * The verified params of this call, for other guards, interceptors and parameter decorators.
 * `undefined` before `VkLaunchGuard` has run, and on a public or anonymous call.
 */
export function getVkLaunch(context: ExecutionContext): VkLaunchParams | undefined {
  return transportOf(context).callerOf(context)?.launch;
}
