import { IS_WEBHOOK } from '../policy/webhook.js';
import type { Handler } from './handlers.js';

// Nest keys each parameter as "kind:index". The kinds 1 and 2 are @Res() and @Next().
const TAKES_THE_RESPONSE = /^[12]:/;

/** Whether this is a payment webhook for which Nest would send no reply. */
export function isMuteWebhook({ type, name, method }: Handler): boolean {
  if (!Reflect.hasMetadata(IS_WEBHOOK, method)) return false;
  const parameters = Reflect.getMetadata('__routeArguments__', type, name) as object | undefined;
  return (
    Object.keys(parameters ?? {}).some((key) => TAKES_THE_RESPONSE.test(key)) &&
    !Reflect.getMetadata('__responsePassthrough__', type, name)
  );
}
