// What the user wrote, for the check at boot. A method's own metadata is lost with the method, to a
// wrapper or an override. What its class keeps is not.
import { type Policy, policyOn } from './policy.js';

/** One use, on a method, of a decorator that must not go unenforced. */
export interface Demand {
  readonly decorator: string;
  readonly name: string;
  /** The function that was decorated. */
  readonly method: object;
  readonly policy: Policy | undefined;
}

const ON_CLASS = 'nestjs-vk-auth:demands';
const ON_METHOD = 'nestjs-vk-auth:demand';

/** Comes after `setPolicy`. A class needs no record: its own metadata is inherited. */
export function demand(decorator: string): ClassDecorator & MethodDecorator {
  return (target: object, key?: string | symbol, descriptor?: PropertyDescriptor): void => {
    const method = (descriptor?.value ?? target) as object;
    if (key === undefined || demandOn(method)) return;
    const type = typeof target === 'function' ? target : target.constructor;
    const made: Demand = { decorator, name: String(key), method, policy: policyOn(method) };
    const all = demandsIn(type);
    all.push(made);
    Reflect.defineMetadata(ON_CLASS, all, type);
    Reflect.defineMetadata(ON_METHOD, made, method);
  };
}

/** Those in the class's own body. */
export const demandsIn = (type: object): Demand[] =>
  (Reflect.getOwnMetadata(ON_CLASS, type) as Demand[] | undefined) ?? [];

/** The one that this function carries, which may have been copied from another. */
export const demandOn = (method: object): Demand | undefined =>
  Reflect.getMetadata(ON_METHOD, method) as Demand | undefined;
