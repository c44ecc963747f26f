import {
  createParamDecorator,
  type ExecutionContext,
  type PipeTransform,
  type Type,
} from '@nestjs/common';
import type { Caller } from '../transports/caller.js';
import { transportOf } from '../transports/index.js';

export type Pipe = PipeTransform | Type<PipeTransform>;

/** A parameter decorator that reads the caller, and throws where the guard did not run. */
export function callerParameter<Key extends string>(
  name: string,
  read: (caller: Caller, key: Key | undefined) => unknown,
): (keyOrPipe: Key | Pipe | undefined, ...pipes: Pipe[]) => ParameterDecorator {
  const decorator = createParamDecorator((key: Key | undefined, context: ExecutionContext) => {
    const transport = transportOf(context);
    const caller = transport.callerOf(context);
    if (caller) return read(caller, key);
    const place = `${context.getClass().name}.${context.getHandler().name}`;
    const remedy = transport.remedy?.(context) ?? 'Add @UseGuards(VkLaunchGuard) there.';
    throw new Error(
      `${name} is used in ${place}, but VkLaunchGuard did not let this call through. ${remedy} ` +
        'In a test that overrides the guard, use fakeVkGuard() from nestjs-vk-auth/testing.',
    );
  });
  // Nest itself would take a pipe for a key, if its `transform` is not on its prototype.
  return (keyOrPipe, ...pipes) =>
    keyOrPipe === undefined || typeof keyOrPipe === 'string'
      ? decorator(keyOrPipe, ...pipes)
      : decorator(undefined, keyOrPipe, ...pipes);
}
