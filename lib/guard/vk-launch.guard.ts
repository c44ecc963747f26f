import {
  type CanActivate,
  type ExecutionContext,
  type HttpException,
  Inject,
  Injectable,
  Optional,
  SetMetadata,
} from '@nestjs/common';
import type { VkLaunchParams } from '../core/launch/params.js';
import { optionError } from '../core/option-checks.js';
import { transportOf } from '../transports/index.js';
import type { Transport } from '../transports/transport.js';
import { FINDER, IS_LAUNCH_GUARD } from '../policy/binding.js';
import { CallerFinder } from './caller.finder.js';
import { type Caller, nobody } from '../transports/caller.js';
import { policyOf, type RolePolicy } from '../policy/policy.js';
import { roleRequired, userRefused, VkLaunchException } from './vk-launch.exception.js';

/**
 * Lets a call through by its VK launch. Bind it with `@UseGuards` or as `APP_GUARD`. A request is
 * verified once, however often it is bound. A subclass can have its own constructor and scope.
 *
 * | Route             | No credential | Refused credential | Valid                 |
 * | ----------------- | ------------- | ------------------ | --------------------- |
 * | guarded           | 401           | 401                | runs                  |
 * | `@VkOptional()`   | runs          | 401                | runs                  |
 * | `@VkPublic()`     | runs          | runs               | runs; nothing is read |
 * | `@VkGroupRole(…)` | 401           | 401                | runs, or 403          |
 */
@Injectable()
@SetMetadata(IS_LAUNCH_GUARD, true)
export class VkLaunchGuard implements CanActivate {
  // A property, so that a subclass can have its own constructor. Optional, so that a controller's
  // unit test compiles without the module: compile() runs no hook, and a real boot does.
  @Optional()
  @Inject(CallerFinder)
  private readonly [FINDER]?: CallerFinder;

  onModuleInit(): void {
    required(this[FINDER]);
  }

  canActivate(context: ExecutionContext): boolean | Promise<boolean> {
    const finder = required(this[FINDER]);
    const transport = transportOf(context);
    const policy = policyOf(context);
    if (policy === 'public') return admit(context, transport, nobody(finder));

    const caller = finder.find(context, transport);
    const { launch, refusal } = caller;
    if (refusal && !(policy === 'optional' && refusal.reason === 'missing')) {
      finder.log.refused(refusal);
      return refuse(context, transport, new VkLaunchException(refusal.reason));
    }
    if (typeof policy === 'object' && !(launch && hasRole(context, transport, launch, policy))) {
      const { roles, scope } = policy;
      finder.log.debug(
        'role',
        `the route needs ${roles.join(' or ')} in ${JSON.stringify(scope)}.`,
      );
      return refuse(context, transport, roleRequired());
    }
    if (!launch || !caller.loadsUser || caller.user !== undefined) {
      return admit(context, transport, caller);
    }
    transport.keep(context, undefined);
    const isAccepted = finder.accepts(caller, launch);
    return (transport.inTurn?.(context, isAccepted) ?? isAccepted).then((yes) =>
      yes ? admit(context, transport, caller) : refuse(context, transport, userRefused()),
    );
  }
}

function required(finder: CallerFinder | undefined): CallerFinder {
  if (finder) return finder;
  throw optionError(
    'VkLaunchGuard needs VkAuthModule. Import VkAuthModule.forRoot(…) in the root module, or ' +
      'with isGlobal: false in each module that uses the guard, and let Nest create the guard.',
  );
}

function admit(context: ExecutionContext, transport: Transport, caller: Caller): true {
  transport.keep(context, caller);
  return true;
}

function refuse(
  context: ExecutionContext,
  transport: Transport,
  exception: HttpException,
): false | Promise<never> {
  // Another registration's guard may have let the call through before this one.
  transport.keep(context, undefined);
  return transport.refuse(context, exception);
}

function hasRole(
  context: ExecutionContext,
  transport: Transport,
  { vk_group_id: group, vk_viewer_group_role: role }: VkLaunchParams,
  { roles, scope }: RolePolicy,
): boolean {
  if (group === undefined || role === undefined || !roles.includes(role)) return false;
  if (scope.groupParam === undefined) return scope.anyGroup === true || scope.groupId === group;
  const named = transport.argument?.(context, scope.groupParam);
  return named === group || named === String(group);
}
