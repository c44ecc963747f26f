import { optionError } from '../core/option-checks.js';
import type { VkViewerGroupRole } from '../core/launch/params.js';
import { launchGuardsOn } from './binding.js';

/** Which community a role must be held in. Anyone can create a community and be its admin. */
export type VkGroupScope =
  /** This community. */
  | { groupId: number; groupParam?: never; anyGroup?: never }
  /** The community that this route parameter or GraphQL argument names, such as `input.groupId`. */
  | { groupParam: string; groupId?: never; anyGroup?: never }
  /** Any community: the handler scopes its own data by `vk_group_id`. */
  | { anyGroup: true; groupId?: never; groupParam?: never };

export interface RolePolicy {
  readonly roles: readonly VkViewerGroupRole[];
  readonly scope: VkGroupScope;
}

/** `guarded` is a route with no decorator, and `required` one that must not go without. */
export type Policy = 'guarded' | 'required' | 'public' | 'optional' | RolePolicy;

type Target = object & { readonly name: string };

/** A method of a class, as an `ExecutionContext` gives it. */
interface Route {
  getHandler(): Target;
  getClass(): Target;
}

const POLICY = 'nestjs-vk-auth:policy';

/** A decorator for a class or a method. */
export function setPolicy(policy: Policy): ClassDecorator & MethodDecorator {
  return (target: object, key?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const holder = (descriptor?.value ?? target) as Target;
    // A class may override its parent. A method's "parent" is the method that it wraps.
    const existing = descriptor ? policyOn(holder) : ownPolicyOn(holder);
    if (existing !== undefined && existing !== policy) {
      const name = key === undefined ? holder.name : `${target.constructor.name}.${String(key)}`;
      throw optionError(
        `${name} can have only one of @VkPublic, @VkOptional, @VkRequired and @VkGroupRole.`,
      );
    }
    Reflect.defineMetadata(POLICY, policy, holder);
  };
}

export const policyOn = (target: object): Policy | undefined =>
  Reflect.getMetadata(POLICY, target) as Policy | undefined;
const ownPolicyOn = (target: object): Policy | undefined =>
  Reflect.getOwnMetadata(POLICY, target) as Policy | undefined;

// Reading metadata on every request is slow.
const policies = new WeakMap<object, WeakMap<object, Policy>>();

/** The nearest policy: the method's, else its class's, else a parent class's. */
export function policyOf(route: Route): Policy {
  const type = route.getClass();
  const handler = route.getHandler();
  let policy = policies.get(type)?.get(handler);
  if (policy === undefined) {
    policy = nearestPolicy(type, unbound(type, handler));
    policies.set(type, (policies.get(type) ?? new WeakMap<object, Policy>()).set(handler, policy));
  }
  return policy;
}

// A guard that is bound nearer than @VkPublic() is there to guard.
function nearestPolicy(type: object, method: object): Policy {
  let policy = policyOn(method);
  if (policy) return policy;
  let owner: object | null = type;
  while (owner) {
    policy = ownPolicyOn(owner);
    if (policy) break;
    owner = Reflect.getPrototypeOf(owner);
  }
  if (!owner || !policy) return 'guarded';
  const nearer = launchGuardsOn(method).length + launchGuardsOn(type).length;
  return policy === 'public' && nearer > launchGuardsOn(owner).length ? 'guarded' : policy;
}

// A method that a constructor has bound has lost its metadata, but not its name.
function unbound(type: Target, handler: Target): object {
  const name = /^(?:bound )+(.+)/.exec(handler.name)?.[1];
  const { prototype } = type as { prototype?: Record<string, object> };
  return (name && prototype?.[name]) || handler;
}
