import type { ArgumentsHost } from '@nestjs/common';
import type { VkLaunchParams } from '../core/launch/params.js';
import { callerOfRequest } from '../transports/http.transport.js';
import { transportOf } from '../transports/index.js';
import { launchOfConnection } from '../transports/socket.transport.js';

/**
 * The verified params of a call. Takes an `ExecutionContext`, an exception filter's
 * `ArgumentsHost` or an HTTP request. Gives `undefined` until `VkLaunchGuard` has let the call
 * through, and on a public or anonymous call.
 *
 * Also takes a socket, and gives the launch with which `VkSocketAuth` accepted it. That one may
 * have expired since, so a handler should use the guard and `@VkLaunch()`.
 *
 * A gateway's exception filter finds its message by the object or callback in it. If the message
 * has neither, and a later one of the same event has arrived meanwhile, this gives `undefined`.
 */
export function getVkLaunch(source: ArgumentsHost | object): VkLaunchParams | undefined {
  if (isHost(source)) return transportOf(source).callerOf(source)?.launch;
  return callerOfRequest(source)?.launch ?? launchOfConnection(source);
}

function isHost(source: object): source is ArgumentsHost {
  return typeof (source as Partial<ArgumentsHost> | undefined)?.getArgByIndex === 'function';
}
