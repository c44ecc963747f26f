import { IS_WEBHOOK } from '../policy/webhook.js';
import type { Findings } from './findings.js';
import { type App, placeOf } from './handlers.js';

const HEADING =
  '@VkPaymentWebhook() sends the reply itself. Return the value, and remove @Res() or @Next(), ' +
  'or use @Res({ passthrough: true }), in:';

/** Each payment webhook for which Nest would send no reply. */
export function checkWebhooks({ handlers }: App, findings: Findings): void {
  for (const { type, name, method } of handlers) {
    if (!Reflect.hasMetadata(IS_WEBHOOK, method)) continue;
    if (Reflect.getMetadata('__responsePassthrough__', type, name)) continue;
    // Nest keys each parameter as "kind:index". The kinds 1 and 2 are @Res() and @Next().
    const keys = Object.keys(
      (Reflect.getMetadata('__routeArguments__', type, name) ?? {}) as object,
    );
    if (keys.some((key) => /^[12]:/.test(key)))
      findings.add(HEADING, placeOf({ type, name }), true);
  }
}
