// The bridge can fail after an order is paid, and report success before it is, or for one that never
// is. So after any end but the user's own Cancel, only the server's word counts.
import { bridge } from './server.js';
import { explain, isCancel, setShown, showResult } from './view.js';
import { reads, refresh } from './wallet.js';

const CHECK_MS = 8000;
const PAUSE_MS = 1000;

/** The purchase that the server has not shown yet. */
let awaited;

reads.addEventListener('read', ({ detail: known }) => {
  const words = awaited?.wordsFor(known);
  if (!words) return;
  awaited.finish(words);
  forgetPurchase();
  showResult('shop-status', words);
});

export function forgetPurchase() {
  awaited = undefined;
  setShown('look-again', false);
}

/**
 * Opens VK's dialog, and gives the words for its end. `wordsFor` gets each later read and the
 * bridge's reply, and gives those words once the read shows the purchase.
 */
export async function purchase(method, params, wordsFor) {
  let reply, failure;
  try {
    reply = await bridge.send(method, params);
  } catch (error) {
    if (isCancel(error)) throw error;
    failure = error;
  }
  const own = { failure, wordsFor: (known) => wordsFor(known, reply) };
  own.finished = new Promise((resolve) => (own.finish = resolve));
  awaited = own;
  return checkPurchase();
}

/** Asks the server for some seconds. The purchase is still awaited after that. */
export function checkPurchase() {
  showResult('shop-status', 'Checking with the server…');
  return Promise.race([awaited.finished, keepAsking(awaited)]);
}

async function keepAsking(own) {
  const deadline = Date.now() + CHECK_MS;
  let seen;
  do {
    seen = await refresh().then(
      () => 'The server shows no change so far.',
      (error) => `The server cannot be asked. ${explain(error)}`,
    );
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    if (awaited !== own) return own.finished;
  } while (Date.now() < deadline);

  setShown('look-again', true);
  const said = own.failure ? `${explain(own.failure)} ` : '';
  return `${said}${seen} If you have paid, look again in a minute before you pay again.`;
}
