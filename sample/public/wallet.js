import { call } from './server.js';
import { setShown, show } from './view.js';

/** What the server last said: `orders`, `subscriptions`, `wallet`, `items` and `profile`. */
let known;
let asked = 0;
let shown = 0;

/** Fires `read` each time that the server's word has been shown, with that as its `detail`. */
export const reads = new EventTarget();

export const goesOn = ({ isEnding }) => !isEnding;

/** Shows what the server says, and gives it. The page shows nothing else. */
export async function refresh() {
  const turn = ++asked;
  const read = (...paths) => Promise.all(paths.map((path) => call(path)));
  // These come first, so that the wallet has whatever they show as bought.
  const [{ orders }, { subscriptions }] = await read('/wallet/orders', '/wallet/subscriptions');
  const [wallet, { items }, profile] = await read('/wallet', '/wallet/items', '/profile');
  if (turn < shown) return known; // A later answer has overtaken this one.
  shown = turn;
  known = { orders, subscriptions, wallet, items, profile };
  render(known);
  reads.dispatchEvent(new CustomEvent('read', { detail: known }));
  return known;
}

function render({ subscriptions, wallet, items, profile }) {
  const yesOrNo = (isSo) => (isSo ? 'yes' : 'no');
  const noAds = items.filter(({ item }) => item === 'no_ads');
  show('coins', wallet.coins);
  show('test-coins', wallet.test.coins);
  show('vip', yesOrNo(wallet.vip));
  show('test-vip', yesOrNo(wallet.test.vip));
  show('phone', profile.phone ?? 'not shared');
  setShown('verified', profile.phone !== null);
  setShown('ads-removed', noAds.length > 0);
  setShown('remove-ads', noAds.length === 0);

  const isBilled = subscriptions.some(goesOn);
  const isEnding = subscriptions.length > 0 && !isBilled;
  setShown('subscribe', subscriptions.length === 0);
  setShown('cancel', isBilled);
  setShown('resume', isEnding);
  setShown('ending', isEnding);
}
