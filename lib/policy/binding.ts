/** Metadata that marks `VkLaunchGuard` and its subclasses. */
export const IS_LAUNCH_GUARD = 'nestjs-vk-auth:guard';

/** The guard's property that Nest injects. The checks at boot look there too. */
export const FINDER = 'vkCallerFinder';

// Where @UseGuards writes. A subclass's list starts with its parent's.
const GUARDS = '__guards__';

/** Takes a guard's class or instance. */
export function isLaunchGuard(guard: unknown): boolean {
  const type: unknown = typeof guard === 'function' ? guard : guard?.constructor;
  return typeof type === 'function' && Reflect.hasMetadata(IS_LAUNCH_GUARD, type);
}

/** Nest's own list. A decorator that copies metadata hands on this very array. */
export const guardListOn = (target: object): unknown[] | undefined =>
  Reflect.getMetadata(GUARDS, target) as unknown[] | undefined;

/** The launch guards that `@UseGuards` binds to a class or a method, inherited ones too. */
export const launchGuardsOn = (target: object): unknown[] =>
  guardListOn(target)?.filter(isLaunchGuard) ?? [];
