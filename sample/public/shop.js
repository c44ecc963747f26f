import { bridge, call } from './server.js';
import { explain, isCancel, show } from './view.js';

const CHECK_MS = 8000;
const PAUSE_MS = 1000;

const buttons = document.getElementById('inside');

/** What the server last said. The page shows nothing else. */
let known;
let asked = 0;
let shown = 0;

async function refresh() {
  const turn = ++asked;
  const paths = ['/wallet', '/wallet/subscription', '/profile'];
  const [wallet, { subscription }, profile] = await Promise.all(paths.map((path) => call(path)));
  if (turn < shown) return; // A later answer has overtaken this one.
  shown = turn;
  known = { coins: wallet.coins + wallet.test.coins, subscription };

  show('coins', wallet.coins);
  show('vip', wallet.vip ? 'yes' : 'no');
  show('test-coins', wallet.test.coins);
  show('test-vip', wallet.test.vip ? 'yes' : 'no');
  show('phone', profile.phone ?? 'not shared');
  document.getElementById('subscribe').hidden = subscription !== null;
  document.getElementById('cancel').hidden = subscription?.isEnding !== false;
  document.getElementById('resume').hidden = subscription?.isEnding !== true;
  document.getElementById('ending').hidden = subscription?.isEnding !== true;
}

/**
 * The bridge can fail after an order is paid, and report success before it is, or for one that never
 * is. So after any end but the user's own Cancel, the server is asked until `isGranted`.
 */
async function purchase(method, params, isGranted) {
  const failure = await bridge.send(method, params).then(
    () => undefined,
    (error) => error,
  );
  if (isCancel(failure)) throw failure;

  show('shop-status', 'Checking with the server…');
  let fault;
  const deadline = Date.now() + CHECK_MS;
  do {
    fault = await refresh().catch((error) => error);
    if (isGranted(known)) return 'Done.';
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  } while (Date.now() < deadline);

  const said = failure ? `${explain(failure)} ` : '';
  const seen = fault
    ? `The server cannot be asked. ${explain(fault)}`
    : 'The server shows no change so far.';
  return `${said}${seen} If you have paid, look again in a minute before you pay again.`;
}

const subscriptionBox = (params, isGranted) =>
  purchase('VKWebAppShowSubscriptionBox', params, ({ subscription }) => isGranted(subscription));

// Each gets what was known before the click, and gives the words for its end.
const ACTIONS = {
  buy: (before) =>
    purchase(
      'VKWebAppShowOrderBox',
      { type: 'item', item: 'coins_100' },
      ({ coins }) => coins > before.coins,
    ),
  subscribe: () => subscriptionBox({ action: 'create', item: 'vip_month' }, (now) => now !== null),
  cancel: ({ subscription: { id } }) =>
    subscriptionBox(
      { action: 'cancel', subscription_id: id },
      (now) => now?.id !== id || now.isEnding,
    ),
  resume: ({ subscription: { id } }) =>
    subscriptionBox({ action: 'resume', subscription_id: id }, (now) => now?.isEnding === false),
  async share() {
    await call('/profile/phone', await bridge.send('VKWebAppGetPhoneNumber'));
    await refresh();
    return 'Done.';
  },
};

export async function showShop() {
  await refresh();
  // A refund, or an order that comes late, shows when the user comes back.
  addEventListener('focus', () => buttons.disabled || refresh().catch(() => undefined));

  for (const [id, act] of Object.entries(ACTIONS)) {
    document.getElementById(id).onclick = async ({ target }) => {
      buttons.disabled = true;
      show('shop-status', '');
      show('shop-status', await act(known).catch(explain));
      buttons.disabled = false;
      if (document.hasFocus()) target.focus();
    };
  }
  buttons.hidden = !bridge.isEmbedded();
}
