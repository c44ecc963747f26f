import { optionError } from '../option-checks.js';
import type { VkViewerGroupRole } from '../launch/params.js';

/** Which community a role must be held in. Anyone can create a community and be its admin. */
export type VkGroupScope =
  /** This community. */
  | { groupId: number; groupParam?: never; anyGroup?: never }
  /** The community that this route parameter or GraphQL argument names. */
  | { groupParam: string; groupId?: never; anyGroup?: never }
  /** Any community: the handler scopes its own data by `vk_group_id`. */
  | { anyGroup: true; groupId?: never; groupParam?: never };

export interface RolePolicy {
  readonly roles: readonly VkViewerGroupRole[];
  readonly scope: VkGroupScope;
}

export type Policy = 'public' | 'optional' | RolePolicy;

const POLICY = 'nestjs-vk-auth:policy';

/** A decorator for a class or a method. */
export function setPolicy(policy: Policy): ClassDecorator & MethodDecorator {
  return (target: object, key?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const holder = (descriptor?.value ?? target) as { name: string };
    const existing: unknown = Reflect.getOwnMetadata(POLICY, holder);
    if (existing !== undefined && existing !== policy) {
      const name = key === undefined ? holder.name : `${target.constructor.name}.${String(key)}`;
      throw optionError(`${name} can have only one of @VkPublic, @VkOptional and @VkGroupRole.`);
    }
    Reflect.defineMetadata(POLICY, policy, holder);
  };
}

/** The method's policy, else its class's. `undefined` is a plain guarded route. */
export function policyOf(context: {
  getHandler(): object;
  getClass(): object;
}): Policy | undefined {
  return (Reflect.getOwnMetadata(POLICY, context.getHandler()) ??
    Reflect.getMetadata(POLICY, context.getClass())) as Policy | undefined;
}
