import { checkPurchase, forgetPurchase, purchase } from './purchase.js';
import { bridge, call } from './server.js';
import { explain, setShown, show, showResult } from './view.js';
import { goesOn, refresh } from './wallet.js';

const SUBSCRIPTION_BOX = 'VKWebAppShowSubscriptionBox';
const DOUBLE_TAP_MS = 500;

const buttons = document.getElementById('shop');

const isSame = (one, other) => one.id === other.id && one.isTest === other.isTest;

async function buy(item) {
  const keyOf = ({ isTest, orderId }) => `${isTest} ${orderId}`;
  const known = await refresh();
  if (known.items.some((owned) => owned.item === item)) return 'You already have this.';
  const before = known.orders.map(keyOf);
  return purchase('VKWebAppShowOrderBox', { type: 'item', item }, ({ orders }, reply) => {
    const added = orders.filter((order) => !before.includes(keyOf(order)) && !order.refunded);
    // A bridge that fails names no order. Then it is any new one, unless that is of another item.
    const isOurs = (order) =>
      reply?.order_id ? order.orderId === String(reply.order_id) : (order.item ?? item) === item;
    return added.some(isOurs) && 'Done.';
  });
}

async function subscribe() {
  if ((await refresh()).subscriptions.length > 0) return 'You already have VIP.';
  const params = { action: 'create', item: 'vip_month' };
  return purchase(SUBSCRIPTION_BOX, params, (now) => now.subscriptions.length > 0 && 'Done.');
}

async function cancel() {
  const { subscriptions } = await refresh();
  const chosen = subscriptions.find(goesOn);
  if (!chosen) return subscriptions.length > 0 ? 'VIP is already cancelled.' : 'VIP has ended.';
  return purchase(SUBSCRIPTION_BOX, { action: 'cancel', subscription_id: chosen.id }, (now) => {
    const billed = now.subscriptions.filter(goesOn);
    if (billed.some((one) => isSame(one, chosen))) return false;
    if (billed.length === 0) return 'Done.';
    return 'One subscription is cancelled, but you have another, which goes on. You can cancel that too.';
  });
}

async function resume() {
  const { subscriptions } = await refresh();
  if (subscriptions.length === 0) return 'VIP has ended.';
  if (subscriptions.some(goesOn)) return 'You already have VIP.';
  const params = { action: 'resume', subscription_id: subscriptions[0].id };
  return purchase(SUBSCRIPTION_BOX, params, (now) => now.subscriptions.some(goesOn) && 'Done.');
}

async function spend() {
  try {
    const { hint } = await call('/game/hint', {});
    lookQuietly(); // The hint is paid for, so it is shown even if this read fails.
    return `Your hint: ${hint}`;
  } catch (error) {
    const isRefusal = error.status >= 400 && error.status < 500;
    if (!isRefusal) return explainLostSpend();
    lookQuietly(); // The coins may have gone in another tab.
    return explain(error);
  }
}

/** With no reply, or with a proxy's error, only the balance tells whether the server took the coins. */
async function explainLostSpend() {
  const advice = await refresh().then(
    () => 'Check your balance before you try again.',
    () => 'Your balance cannot be read now, so the one above may be out of date.',
  );
  return `The hint did not arrive. The coins may have been spent. ${advice}`;
}

async function share() {
  await call('/profile/phone', await bridge.send('VKWebAppGetPhoneNumber'));
  return refresh().then(
    () => 'Done.',
    () => 'Your number is saved, but the page cannot show it yet.',
  );
}

// By the button's id. A purchase asks the server first, since another tab or VK may have changed
// what the page shows. Each action gives the words for its end.
const ACTIONS = {
  buy: () => buy('coins_100'),
  'remove-ads': () => buy('no_ads'),
  subscribe,
  cancel,
  resume,
  spend,
  share,
  'look-again': checkPurchase,
};

async function perform(action, button) {
  if (action !== checkPurchase) forgetPurchase();
  buttons.disabled = true;
  setShown('look-again', false);
  showResult('shop-status', '');
  // No dialog stops a second spend, and the reply can come between the two taps of a double tap.
  const pause = action === spend && new Promise((resolve) => setTimeout(resolve, DOUBLE_TAP_MS));
  showResult('shop-status', await action().catch(explain));
  await pause;
  buttons.disabled = false;
  if (document.hasFocus()) button.focus();
}

function lookQuietly() {
  refresh().catch(() => undefined);
}

function whyUnsold({ vk_platform }, { vkId }) {
  if (vkId === null) return 'This app offers no purchases on Odnoklassniki.';
  if (/iphone|ipad/.test(vk_platform))
    return 'VK allows no purchases in apps on an iPhone or iPad.';
  return '';
}

export async function showShop(launch) {
  const { profile } = await refresh();
  // A refund, or an order that comes late, shows when the user or the network comes back.
  addEventListener('focus', lookQuietly);
  addEventListener('online', lookQuietly);
  document.addEventListener('visibilitychange', () => document.hidden || lookQuietly());
  bridge.subscribe(({ detail }) => detail.type === 'VKWebAppViewRestore' && lookQuietly());

  for (const [id, action] of Object.entries(ACTIONS)) {
    document.getElementById(id).onclick = ({ target }) => perform(action, target);
  }
  const unsold = whyUnsold(launch, profile);
  show('no-goods', unsold);
  setShown('no-goods', unsold !== '');
  setShown('goods', unsold === '');
  setShown('spend', profile.vkId !== null);
  setShown('inside', bridge.isEmbedded());
}
