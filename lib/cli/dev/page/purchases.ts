// VKWebAppShowOrderBox and VKWebAppShowSubscriptionBox.
import { chosen } from './address.js';
import { consent } from './consent.js';
import { deliver } from './delivery.js';
import { BridgeFailure } from './failure.js';
import { notifyOfError, wordsOf } from './notices.js';
import type { Data, Sale } from './protocol.js';
import { change } from './sales.js';
import type { Session } from './session.js';

const NOT_ON_OK =
  'No order follows on Odnoklassniki. That site confirms a payment by a protocol of its own, which this package does not speak.';

/** Why nothing can be bought, where that is so. */
function whyNoShop({ setup, launch }: Session): string | undefined {
  if (!setup.payments) return 'Start dev with --payments, and the callback address.';
  const isApple = launch.device === 'ios' && !launch.isOdnoklassniki;
  return isApple ? 'VK sells nothing this way on an iPhone or an iPad.' : undefined;
}

export const hasShop = (session: Session): boolean => !whyNoShop(session);

export async function orderBox({ type, item }: Data, session: Session): Promise<Data> {
  requireShop(session);
  if (type !== 'item') throw new BridgeFailure(13, "Give type: 'item'.");
  const { id } = await buy(item, false, session);
  // vk-bridge's types have a status in place of success, but VK sends none.
  return { success: true, order_id: String(id) };
}

export async function subscriptionBox(params: Data, session: Session): Promise<Data> {
  requireShop(session);
  const { action, item, subscription_id: id } = params;
  if (action === 'create') return subscribed(await buy(item, true, session));
  if ((action !== 'cancel' && action !== 'resume') || !/^\d+$/.test(String(id))) {
    throw new BridgeFailure(13, 'Give action: create, or cancel or resume with a subscription_id.');
  }
  if (session.launch.isOdnoklassniki) throw new BridgeFailure(13, NOT_ON_OK);
  await (action === 'cancel'
    ? consent(session, 'Stop the subscription?', 'It runs to the end of its paid period.')
    : consent(session, 'Resume the subscription?', 'It is billed again at the end of its period.'));
  return subscribed(await taken(change(session.fields, id, action)));
}

const subscribed = ({ id }: Sale): Data => ({ success: true, subscriptionId: String(id) });

function requireShop(session: Session): void {
  const why = whyNoShop(session);
  if (why) throw new BridgeFailure(6, why);
}

async function buy(item: unknown, isSubscription: boolean, session: Session): Promise<Sale> {
  const { fields, launch } = session;
  const offered = deliver('offer', fields, { item, isSubscription });
  const sale = await taken(offered, launch.isOdnoklassniki ? NOT_ON_OK : undefined);
  const mode = sale.isLive ? 'The back end takes this for a real purchase.' : 'Test mode.';
  await consent(session, sale.title, `${sale.terms}. ${mode}`);

  const fault = chosen('purchase');
  if (fault === 'success-early') change(fields, sale.id, 'pay', true).catch(notifyOfError);
  else if (fault !== 'success-but-unpaid') await taken(change(fields, sale.id, 'pay'));
  if (fault === 'paid-but-failed') throw new BridgeFailure(1, 'purchase=paid-but-failed');
  return sale;
}

// As in VK, the app never learns the back end's own code.
async function taken(
  sent: Promise<Sale | undefined>,
  whyNot = 'The back end did not take the notification.',
): Promise<Sale> {
  const sale = await sent.catch((error: unknown) => {
    throw new BridgeFailure(13, wordsOf(error));
  });
  if (sale) return sale;
  throw new BridgeFailure(13, whyNot);
}
