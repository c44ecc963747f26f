import {
  createParamDecorator,
  type ExecutionContext,
  type PipeTransform,
  type Type,
} from '@nestjs/common';
import type { FieldName } from '../launch/params.js';
import { transportOf } from '../transports/index.js';

type Key = FieldName | 'sign';
type Pipe = PipeTransform | Type<PipeTransform>;

const decorator = createParamDecorator((key: Key | undefined, context: ExecutionContext) => {
  const caller = transportOf(context).callerOf(context);
  if (!caller) {
    throw new Error(
      `@VkLaunch() is used in ${context.getClass().name}.${context.getHandler().name}, but ` +
        'VkLaunchGuard did not let this call through. Add @UseGuards(VkLaunchGuard) there.',
    );
  }
  return key === undefined ? caller.launch : caller.launch?.[key];
});

/**
 * Injects the verified params, or one field of them. Throws where the guard did not run.
 *
 * @example
 * me(@VkLaunch() launch: VkLaunchParams, @VkLaunch('vk_user_id') id: number) {}
 */
export function VkLaunch(keyOrPipe?: Key | Pipe, ...pipes: Pipe[]): ParameterDecorator {
  return decorator(keyOrPipe, ...pipes);
}
