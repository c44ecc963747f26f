// What the user has bought, with VK's own actions on it.
import { deliver } from './delivery.js';
import { byId, element } from './dom.js';
import { notifyOfError } from './notices.js';
import type { Change, Fields, Sale } from './protocol.js';
import { ask } from './server.js';

const STATES = {
  offered: '',
  paid: 'paid',
  refunded: 'refunded',
  ending: 'ends soon',
  ended: 'ended',
};

let owner: Fields = {};
// By id, since the rows are made anew after each change.
const underWay = new Set<number>();

/** Lists the purchases of the user that these fields name, from now on. */
export async function showSales(fields = owner): Promise<void> {
  owner = fields;
  // A launch that cannot be read has bought nothing.
  const sales = await ask('sales', fields).catch(() => []);
  if (owner === fields) byId('sales', HTMLElement).replaceChildren(...sales.map(rowOf).reverse());
}

function rowOf({ id, isSubscription, state, title }: Sale): HTMLElement {
  const facts = [`${isSubscription ? 'subscription' : 'order'} ${id}`, STATES[state]];
  const about = element('span', '', title, ...facts.map((fact) => element('small', '', fact)));
  const row = element('li', '', about);
  if (state === 'refunded' || state === 'ended') return row;
  const button = element('button', '', isSubscription ? 'End subscription' : 'Refund');
  button.disabled = underWay.has(id);
  button.onclick = () => {
    byId('sales', HTMLElement).focus(); // The button is about to go.
    button.disabled = true;
    underWay.add(id);
    void change(owner, id, isSubscription ? 'end' : 'refund')
      .catch(notifyOfError)
      .then(() => underWay.delete(id));
  };
  row.append(button);
  return row;
}

/** Has the back end notified. Gives nothing unless it took the change. */
export async function change(
  fields: Fields,
  id: unknown,
  name: Change,
  isLate = false,
): Promise<Sale | undefined> {
  try {
    return await deliver('change', fields, { id, change: name, isLate });
  } finally {
    void showSales();
  }
}
