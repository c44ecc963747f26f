/**
 * Keeps a value on other objects, under a symbol: nothing that a caller sends can carry one.
 * A WeakMap would do, but one with a key for every request slows the garbage collector down.
 */
export class Slot<Value> {
  readonly #key = Symbol('nestjs-vk-auth');

  get(holder: object): Value | undefined {
    return (holder as Record<symbol, Value | undefined>)[this.#key];
  }

  set(holder: object, value: Value): Value {
    if (Object.isExtensible(holder)) (holder as Record<symbol, Value>)[this.#key] = value;
    return value;
  }
}
