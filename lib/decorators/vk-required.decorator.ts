import { applyDecorators, UseGuards } from '@nestjs/common';
import { demand } from '../policy/demand.js';
import { setPolicy } from '../policy/policy.js';
import { VkLaunchGuard } from '../guard/vk-launch.guard.js';

/** Requires a valid launch, inside a public or optional class too. Binds the guard itself. */
export function VkRequired(): ClassDecorator & MethodDecorator {
  return applyDecorators(setPolicy('required'), UseGuards(VkLaunchGuard), demand('@VkRequired'));
}
