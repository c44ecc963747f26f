import { DEFAULT_USER_ID } from '../../testing/sign-launch.js';
import { requireApp } from '../terminal/environment.js';
import { idIn, readFieldArguments } from '../terminal/fields.js';
import { fitToShow } from '../terminal/hide.js';
import { type Advice, Failure } from '../purchase/failure.js';
import { type Order, Purchase } from '../purchase/purchase.js';
import { readHttpAddress } from '../terminal/address.js';
import { readArguments, UsageError } from '../terminal/usage.js';
import { ask, forge, pay, refund } from './steps.js';

const USAGE = 'pay URL item=NAME [user_id=ID] [--subscription] [--refund] [--live] [--env FILE]';
const ADVICE: Advice = {
  20: 'Check item=, and whether it needs --subscription.',
  22: 'Give user_id= of one that it does.',
};

export async function payCommand(args: string[]): Promise<number> {
  const { order, wantsRefund } = readOrder(args);
  const purchase = new Purchase(order);
  const shown = (text: string): string => fitToShow(text, order.app.appSecret);

  async function step(name: string, canRun: boolean, run: typeof ask): Promise<boolean> {
    if (!canRun) {
      console.log(`skip  ${name}`);
      return false;
    }
    const start = performance.now();
    try {
      const seen = await run(purchase);
      console.log(`ok    ${name}: ${shown(seen)} (${Math.round(performance.now() - start)} ms)`);
      return true;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      console.log(`FAIL  ${name}
      Expected:     ${error.expected}
      Got:          ${shown(error.got)}
      Likely cause: ${error.explain(ADVICE)}`);
      return false;
    }
  }

  const isOffered = await step(purchase.question().type, true, ask);
  const isPaid = await step(purchase.change('pay').type, isOffered, pay);
  const isSafe = await step('forged order', isOffered, forge);
  const isRefunded = !wantsRefund || (await step('refund', isPaid, refund));
  if (isPaid) console.log(`      ${shown(whatToCheck(order, wantsRefund && isRefunded))}`);
  return isPaid && isSafe && isRefunded ? 0 : 1;
}

// A handler can give every right reply, and still grant each copy.
function whatToCheck(
  { userId = DEFAULT_USER_ID, item, isLive }: Order,
  isRefunded: boolean,
): string {
  const outcome = isRefunded
    ? `have had ${item} exactly once, and have lost it again`
    : `now have ${item} exactly once`;
  const mode = isLive ? '' : ', in test mode';
  return `pay cannot see your database. Check it: user ${userId} should ${outcome}${mode}.`;
}

function readOrder(args: string[]): { order: Order; wantsRefund: boolean } {
  const flag = { type: 'boolean', default: false } as const;
  const { values, positionals } = readArguments(
    args,
    { env: { type: 'string' }, subscription: flag, refund: flag, live: flag },
    USAGE,
  );
  const [address = '', ...rest] = positionals;
  const url = readHttpAddress(address);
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
