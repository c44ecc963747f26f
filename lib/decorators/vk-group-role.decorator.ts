import { applyDecorators, UseGuards } from '@nestjs/common';
import { optionError, readKnown } from '../core/option-checks.js';
import { ROLES, type VkViewerGroupRole } from '../core/launch/params.js';
import { demand } from '../policy/demand.js';
import { setPolicy, type VkGroupScope } from '../policy/policy.js';
import { VkLaunchGuard } from '../guard/vk-launch.guard.js';

const SCOPES: Record<string, (value: unknown) => boolean> = {
  groupId: (value) => typeof value === 'number' && Number.isSafeInteger(value) && value > 0,
  groupParam: (value) => typeof value === 'string' && value.trim() !== '',
  anyGroup: (value) => value === true,
};

/**
 * Requires one of `roles` in the community that `scope` names. Binds the guard itself.
 *
 * @example
 * VkGroupRole(['admin', 'editor'], { groupParam: 'groupId' })
 */
export function VkGroupRole(
  roles: readonly VkViewerGroupRole[],
  scope: VkGroupScope,
): ClassDecorator & MethodDecorator {
  if (!areRoles(roles)) {
    throw optionError(
      `the roles of @VkGroupRole must be an array with some of: ${ROLES.join(', ')}.`,
    );
  }
  const [first, second] = Object.entries(
    readKnown(scope, Object.keys(SCOPES), 'the scope of @VkGroupRole'),
  );
  if (!first || second || !SCOPES[first[0]]?.(first[1])) {
    throw optionError(
      'the scope of @VkGroupRole must be exactly one of { groupId: a positive integer }, ' +
        '{ groupParam: a name } and { anyGroup: true }.',
    );
  }
  return applyDecorators(
    setPolicy({ roles: [...roles], scope: { ...scope } }),
    UseGuards(VkLaunchGuard),
    demand('@VkGroupRole'),
  );
}

function areRoles(roles: unknown): boolean {
  const known: readonly unknown[] = ROLES;
  return Array.isArray(roles) && roles.length > 0 && roles.every((role) => known.includes(role));
}
