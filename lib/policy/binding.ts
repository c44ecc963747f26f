/** Metadata that marks `VkLaunchGuard` and its subclasses. */
export const IS_LAUNCH_GUARD = 'nestjs-vk-auth:guard';

// Where @UseGuards writes. A subclass's list starts with its parent's.
const GUARDS = '__guards__';

/** Takes a guard's class or instance. */
export function isLaunchGuard(guard: unknown): boolean {
  const type: unknown = typeof guard === 'function' ? guard : guard?.constructor;
  return typeof type === 'function' && Reflect.hasMetadata(IS_LAUNCH_GUARD, type);
}

/** The launch guards that `@UseGuards` binds to a class or a method, inherited ones too. */
export function launchGuardsOn(target: object): unknown[] {
  const guards = Reflect.getMetadata(GUARDS, target) as unknown[] | undefined;
  return guards?.filter(isLaunchGuard) ?? [];
}
