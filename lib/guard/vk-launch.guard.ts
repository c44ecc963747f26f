import {
  type CanActivate,
  type ExecutionContext,
  type HttpException,
  Inject,
  Injectable,
} from '@nestjs/common';
import { admit, revoke } from './caller.js';
import type { VkLaunchParams } from '../launch/params.js';
import { allowsAnonymous, policyOf, type RolePolicy } from './policy.js';
import { transportOf } from '../transports/index.js';
import { VkAuthVerifier } from './caller.finder.js';
import { roleRequired, VkLaunchException } from './vk-launch.exception.js';

/**
 * Lets a call through by its VK launch. Bind it with `@UseGuards` or as `APP_GUARD`.
 *
 * | Route             | No credential | Refused credential | Valid                 |
 * | ----------------- | ------------- | ------------------ | --------------------- |
 * | guarded           | 401           | 401                | runs                  |
 * | `@VkOptional()`   | runs          | 401                | runs                  |
 * | `@VkPublic()`     | runs          | runs               | runs; nothing is read |
 * | `@VkGroupRole(…)` | 401           | 401                | runs, or 403          |
 */
@Injectable()
export class VkLaunchGuard implements CanActivate {
  readonly #verifier: VkAuthVerifier;

  constructor(@Inject(VkAuthVerifier) verifier: VkAuthVerifier) {
    this.#verifier = verifier;
  }

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const exception = this.#check(context);
    if (!exception) return true;
    revoke(context);
    return transportOf(context).refuse(context, exception);
  }

  #check(context: ExecutionContext): HttpException | undefined {
    const policy = policyOf(context);
    if (policy === 'public') {
      admit(context);
      return undefined;
    }
    const verifier = this.#verifier;
    const result = verifier.verify(context);
    if (!result.ok && !allowsAnonymous(policy, result)) {
      verifier.log.refused(result);
      return new VkLaunchException(result.reason);
    }
    const params = result.ok ? result.params : undefined;
    if (typeof policy === 'object' && !(params && hasRole(context, params, policy))) {
      verifier.log.debug(
        'role',
        `the route needs ${policy.roles.join(' or ')} in ${JSON.stringify(policy.scope)}.`,
      );
      return roleRequired();
    }
    admit(context, verifier, params);
    return undefined;
  }
}

function hasRole(
  context: ExecutionContext,
  params: VkLaunchParams,
  { roles, scope }: RolePolicy,
): boolean {
  const { vk_group_id: group, vk_viewer_group_role: role } = params;
  if (group === undefined || role === undefined || !roles.includes(role)) return false;
  if (scope.groupParam === undefined) return scope.anyGroup === true || scope.groupId === group;
  const named = transportOf(context).argument?.(context, scope.groupParam);
  return named === group || named === String(group);
}
