import { bridge, call } from './server.js';
import { explain, isCancel, show, showResult } from './view.js';

const CHECK_MS = 8000;
const PAUSE_MS = 1000;
const UNSOLD_ON = /iphone|ipad/; // VK allows no virtual goods on iOS.

const buttons = document.getElementById('inside');

/** The subscription, as the server last gave it. */
let known;
let asked = 0;
let shown = 0;

/** Shows what the server says, and gives the subscription. The page shows nothing else. */
async function refresh() {
  const turn = ++asked;
  const paths = ['/wallet', '/wallet/subscription', '/profile'];
  const [wallet, { subscription }, profile] = await Promise.all(paths.map((path) => call(path)));
  if (turn < shown) return known; // A later answer has overtaken this one.
  shown = turn;
  known = subscription;

  show('coins', wallet.coins);
  show('vip', wallet.vip ? 'yes' : 'no');
  show('test-coins', wallet.test.coins);
  show('test-vip', wallet.test.vip ? 'yes' : 'no');
  show('phone', profile.phone ?? 'not shared');
  document.getElementById('verified').hidden = profile.phone === null;
  document.getElementById('subscribe').hidden = subscription !== null;
  document.getElementById('cancel').hidden = subscription?.isEnding !== false;
  document.getElementById('resume').hidden = subscription?.isEnding !== true;
  document.getElementById('ending').hidden = subscription?.isEnding !== true;
  return known;
}

/**
 * The bridge can fail after an order is paid, and report success before it is, or for one that never
 * is. So after any end but the user's own Cancel, the server is asked until `isGranted`.
 */
async function purchase(method, params, isGranted) {
  let failure;
  const reply = await bridge.send(method, params).catch((error) => void (failure = error));
  if (isCancel(failure)) throw failure;

  showResult('shop-status', 'Checking with the server…');
  let fault;
  const deadline = Date.now() + CHECK_MS;
  do {
    try {
      fault = undefined;
      if (await isGranted(reply)) return 'Done.';
    } catch (error) {
      fault = error;
    }
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  } while (Date.now() < deadline);

  const said = failure ? `${explain(failure)} ` : '';
  const seen = fault
    ? `The server cannot be asked. ${explain(fault)}`
    : 'The server shows no change so far.';
  return `${said}${seen} If you have paid, look again in a minute before you pay again.`;
}

const subscriptionBox = (params, isGranted) =>
  purchase('VKWebAppShowSubscriptionBox', params, async () => isGranted(await refresh()));

async function changeSubscription(action, isGranted) {
  const id = (await refresh())?.id;
  if (!id) return 'VIP has ended.';
  return subscriptionBox({ action, subscription_id: id }, (now) => isGranted(now, id));
}

// Each asks the server first, since another tab or VK may have changed what the page shows. Each
// gives the words for its end.
const ACTIONS = {
  async buy() {
    const item = 'coins_100';
    const keyOf = ({ isTest, orderId }) => `${isTest} ${orderId}`;
    const before = (await call('/wallet/orders')).orders.map(keyOf);
    return purchase('VKWebAppShowOrderBox', { type: 'item', item }, async (reply) => {
      const { orders } = await call('/wallet/orders');
      await refresh();
      // A bridge that fails names no order. Then it is any new one, unless that is of another item.
      const isOurs = (order) =>
        reply?.order_id ? order.orderId === String(reply.order_id) : (order.item ?? item) === item;
      return orders.some((one) => !before.includes(keyOf(one)) && !one.refunded && isOurs(one));
    });
  },
  async subscribe() {
    if (await refresh()) return 'You already have VIP.';
    return subscriptionBox({ action: 'create', item: 'vip_month' }, (now) => now !== null);
  },
  cancel: () => changeSubscription('cancel', (now, id) => now?.id !== id || now.isEnding),
  resume: () => changeSubscription('resume', (now) => now?.isEnding === false),
  async share() {
    await call('/profile/phone', await bridge.send('VKWebAppGetPhoneNumber'));
    await refresh();
    return 'Done.';
  },
};

export async function showShop({ vk_platform }) {
  await refresh();
  // A refund, or an order that comes late, shows when the user comes back.
  const lookAgain = () => refresh().catch(() => undefined);
  addEventListener('focus', lookAgain);
  document.addEventListener('visibilitychange', () => document.hidden || lookAgain());
  bridge.subscribe(({ detail }) => detail.type === 'VKWebAppViewRestore' && lookAgain());

  for (const [id, act] of Object.entries(ACTIONS)) {
    document.getElementById(id).onclick = async ({ target }) => {
      buttons.disabled = true;
      showResult('shop-status', '');
      showResult('shop-status', await act().catch(explain));
      buttons.disabled = false;
      if (document.hasFocus()) target.focus();
    };
  }
  document.getElementById('goods').hidden = UNSOLD_ON.test(vk_platform);
  document.getElementById('no-goods').hidden = !UNSOLD_ON.test(vk_platform);
  buttons.hidden = !bridge.isEmbedded();
}
