// The classes behind an app's controllers and providers. Any object can be a provider, so this reads
// descriptors alone: no getter is called, and no proxy is entered.
import { types } from 'node:util';
import type { Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import { providersOf } from './dependencies.js';
import type { Method } from './handlers.js';
import type { Wrapper } from './nest-internals.js';

/** What one `class` statement declares. */
export interface ClassBody {
  readonly type: Type;
  readonly methods: Map<string, Method>;
}

export interface AppClass {
  readonly type: Type;
  readonly isController: boolean;
  /** Its own, and then each parent's. */
  readonly bodies: ClassBody[];
}

export function* classesOf(modules: ModulesContainer): Generator<AppClass> {
  const seen = new Set<unknown>();
  // Controllers first, since one may be listed as a provider too.
  for (const kind of ['controllers', 'providers', 'middlewares'] as const) {
    for (const wrapper of providersOf(modules, kind)) {
      const prototype = prototypeOf(wrapper);
      if (seen.has(prototype)) continue;
      seen.add(prototype);
      const bodies = [...bodiesFrom(prototype)];
      if (bodies[0]) yield { type: bodies[0].type, isController: kind === 'controllers', bodies };
    }
  }
}

const isPlain = (value: unknown, kind: 'object' | 'function'): value is object =>
  typeof value === kind && value !== null && !types.isProxy(value);

const memberOf = (owner: object, name: string): unknown =>
  Reflect.getOwnPropertyDescriptor(owner, name)?.value;

function prototypeOf({ instance, metatype, token, isNotMetatype }: Wrapper): unknown {
  if (isPlain(instance, 'object')) return Reflect.getPrototypeOf(instance);
  // A proxy, or what a factory makes for each request.
  const type = isNotMetatype ? token : metatype;
  return isPlain(type, 'function') ? memberOf(type, 'prototype') : undefined;
}

function* bodiesFrom(prototype: unknown): Generator<ClassBody> {
  if (!isPlain(prototype, 'object')) return;
  const parent = Reflect.getPrototypeOf(prototype);
  if (!parent) return; // Object.prototype, of any realm.
  const type = memberOf(prototype, 'constructor');
  if (isPlain(type, 'function')) {
    const members = Object.getOwnPropertyNames(prototype)
      .filter((name) => name !== 'constructor')
      .map((name): [string, unknown] => [name, memberOf(prototype, name)]);
    const methods = members.filter((member): member is [string, Method] => isMethod(member[1]));
    yield { type: type as Type, methods: new Map(methods) };
  }
  yield* bodiesFrom(parent);
}

// Tracing decorators put a proxy in a method's place. One with metadata of its own is Nest's to read.
const isMethod = (value: unknown): boolean =>
  typeof value === 'function' &&
  (!types.isProxy(value) || Reflect.getOwnMetadataKeys(value).length > 0);
