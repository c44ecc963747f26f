import { printable } from '../../core/text/quote.js';
import { requireApp } from '../terminal/environment.js';
import { idIn, readFieldArguments } from '../terminal/fields.js';
import { hidePaymentSecrets } from '../terminal/hide.js';
import { Failure } from '../purchase/failure.js';
import { type Order, Purchase } from '../purchase/purchase.js';
import { readArguments, UsageError } from '../terminal/usage.js';

const USAGE = 'pay URL item=NAME [user_id=ID] [--subscription] [--refund] [--live] [--env FILE]';
const MAX_SHOWN = 300;

export async function payCommand(args: string[]): Promise<number> {
  const { order, wantsRefund } = readOrder(args);
  const purchase = new Purchase(order);
  // Secrets go first: a cut could leave half of one, which no longer looks like it.
  const shown = (text: string): string => {
    const safe = hidePaymentSecrets(text, order.app.appSecret);
    return printable(safe.length > MAX_SHOWN ? `${safe.slice(0, MAX_SHOWN)}…` : safe);
  };

  async function step(name: string, canRun: boolean, run: () => Promise<string>): Promise<boolean> {
    if (!canRun) {
      console.log(`skip  ${name}`);
      return false;
    }
    const start = performance.now();
    try {
      const seen = await run();
      console.log(`ok    ${name}: ${shown(seen)} (${Math.round(performance.now() - start)} ms)`);
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      console.log(`FAIL  ${name}
      Expected:     ${error.expected}
      Got:          ${shown(error.got)}
      Likely cause: ${error.likelyCause}`);
      return false;
    }
  }

  const isOffered = await step(purchase.question, true, () => purchase.ask());
  const isPaid = await step(purchase.change, isOffered, () => purchase.pay());
  const isSafe = await step('forged order', isOffered, () => purchase.forge());
  const isRefunded = !wantsRefund || (await step('refund', isPaid, () => purchase.refund()));
  return isPaid && isSafe && isRefunded ? 0 : 1;
}

function readOrder(args: string[]): { order: Order; wantsRefund: boolean } {
  const flag = { type: 'boolean', default: false } as const;
  const { values, positionals } = readArguments(
    args,
    { env: { type: 'string' }, subscription: flag, refund: flag, live: flag },
    USAGE,
  );
  const [address = '', ...rest] = positionals;
  const url = /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (!url) {
    throw new UsageError(
      'Give the whole address first, such as http://127.0.0.1:3000/vk/payments.',
    );
  }
  const advice = 'Give item=NAME, such as item=coins_100, and no other field but user_id=ID.';
  const fields = readFieldArguments(rest, (name) => name === 'item' || name === 'user_id', advice);
  const { item } = fields;
  if (!item) throw new UsageError(advice);
  const userId = idIn(fields, 'user_id');
  const { subscription: isSubscription, live: isLive, refund: wantsRefund } = values;
  if (isSubscription && wantsRefund) {
    throw new UsageError('Give --refund or --subscription: VK refunds only an order.');
  }
  const app = requireApp(values.env);
  return { order: { url, app, item, userId, isSubscription, isLive }, wantsRefund };
}
