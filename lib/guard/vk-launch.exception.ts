import { ForbiddenException, UnauthorizedException } from '@nestjs/common';
import type { VkRefusalReason } from '../core/launch/refusal.js';

// The bodies are spelled out, because Nest 10 and 11 drop HttpException's errorCode option.

/** The guard's 401. `reason` is for the app's filters and metrics; the client is not told it. */
export class VkLaunchException extends UnauthorizedException {
  constructor(readonly reason: VkRefusalReason) {
    super({
      statusCode: 401,
      error: 'Unauthorized',
      message: 'Invalid VK launch parameters',
      errorCode: reason === 'expired' ? 'VK_LAUNCH_EXPIRED' : 'VK_LAUNCH_INVALID',
    });
  }
}

export const roleRequired = (): ForbiddenException =>
  forbidden('VK_ROLE_REQUIRED', 'A role in the VK community is required');

export const userRefused = (): ForbiddenException =>
  forbidden('VK_USER_REFUSED', 'This user may not use the app');

function forbidden(errorCode: string, message: string): ForbiddenException {
  return new ForbiddenException({ statusCode: 403, error: 'Forbidden', message, errorCode });
}
