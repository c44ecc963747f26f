import type { FieldName } from '../core/launch/params.js';
import { callerParameter, type Pipe } from './caller-parameter.js';

type Key = FieldName | 'sign';

const decorator = callerParameter<Key>('@VkLaunch()', ({ launch }, key) =>
  key === undefined ? launch : launch?.[key],
);

/**
 * Injects the verified params, or one field of them. Throws where the guard did not run.
 *
 * @example
 * me(@VkLaunch() launch: VkLaunchParams, @VkLaunch('vk_user_id') id: number) {}
 */
export function VkLaunch(keyOrPipe?: Key | Pipe, ...pipes: Pipe[]): ParameterDecorator {
  return decorator(keyOrPipe, ...pipes);
}
