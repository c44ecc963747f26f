import type { ArgumentsHost } from '@nestjs/common';
import type { VkLaunchParams } from '../core/launch/params.js';
import { callerOfRequest } from '../transports/http.transport.js';
import { transportOf } from '../transports/index.js';

/**
 * The verified params of a call. Takes an `ExecutionContext`, an exception filter's
 * `ArgumentsHost` or an HTTP request. Gives `undefined` until `VkLaunchGuard` has let the call
 * through, and on a public or anonymous call.
 *
 * A gateway's exception filter finds its message by the object or callback in it. If the message
 * has neither, and a later one of the same event has arrived meanwhile, this gives `undefined`.
 */
export function getVkLaunch(source: ArgumentsHost | object): VkLaunchParams | undefined {
  return (isHost(source) ? transportOf(source).callerOf(source) : callerOfRequest(source))?.launch;
}

function isHost(source: object): source is ArgumentsHost {
  return typeof (source as Partial<ArgumentsHost> | undefined)?.getArgByIndex === 'function';
}
