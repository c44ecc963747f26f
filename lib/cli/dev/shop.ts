import { setTimeout as sleep } from 'node:timers/promises';
import { readId } from '../../core/text/values.js';
import { type Order, Purchase } from '../purchase/purchase.js';
import { fitToShow } from '../terminal/hide.js';
import { deliver, type OnProgress } from './deliver.js';
import { signerOf } from './launch.js';
import type { Change, Delivery, Fields, Sale } from './page/protocol.js';
import { Refused } from './refused.js';
import type { Settings } from './settings.js';

type State = Sale['state'];

interface Entry {
  readonly purchase: Purchase;
  readonly state: State;
}

/** For an order and for a subscription: from which states a change leads to which. */
type Steps = Partial<Record<Change, [from: State[], to: State]>>;
const ORDER: Steps = { pay: [['offered'], 'paid'], refund: [['paid'], 'refunded'] };
const SUBSCRIPTION: Steps = {
  pay: [['offered'], 'paid'],
  cancel: [['paid', 'ending'], 'ending'],
  resume: [['paid', 'ending', 'ended'], 'paid'],
  end: [['paid', 'ending'], 'ended'],
};

const LATE_MS = 2000;

/** What VK remembers of purchases, for as long as the process runs. */
export class Shop {
  readonly #settings: Settings;
  readonly #entries = new Map<number, Entry>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  async offer(
    fields: Fields,
    item: string,
    isSubscription: boolean,
    onProgress: OnProgress,
  ): Promise<Delivery> {
    const purchase = new Purchase(this.#orderOf(fields, item, isSubscription));
    const { attempts, isTaken } = await deliver(
      purchase.question(),
      this.#settings.app,
      onProgress,
    );
    const canBePaid = isTaken && !purchase.order.isOdnoklassniki;
    return canBePaid ? { attempts, sale: this.#keep(purchase, 'offered') } : { attempts };
  }

  async change(
    fields: Fields,
    given: unknown,
    name: unknown,
    isLate: boolean,
    onProgress: OnProgress,
  ): Promise<Delivery> {
    const id = readId(typeof given === 'number' || typeof given === 'string' ? String(given) : '');
    if (id === undefined) throw new Refused('Give subscription_id, in digits.');
    // The back end's database outlives this process, so an unknown id may be an earlier subscription's.
    const { purchase, state } = this.#entries.get(id) ?? {
      purchase: new Purchase(this.#orderOf(fields, '', true), id),
      state: 'paid',
    };
    if (!this.#isOwnedBy(fields)(purchase)) throw new Refused(`${id} is another user's.`);
    const steps = Object.entries(purchase.order.isSubscription ? SUBSCRIPTION : ORDER);
    const [change, [from, to] = []] = steps.find(([one]) => one === name) ?? [];
    if (!to || !from?.includes(state)) {
      throw new Refused(`That cannot be done to ${purchase.idName} ${id}, which is ${state}.`);
    }
    if (isLate) await sleep(LATE_MS);
    const notification = purchase.change(change as Change);
    const { attempts, isTaken } = await deliver(notification, this.#settings.app, onProgress);
    return isTaken ? { attempts, sale: this.#keep(purchase, to) } : { attempts };
  }

  salesTo(fields: Fields): Sale[] {
    const isOwn = this.#isOwnedBy(fields);
    return [...this.#entries.values()]
      .filter(({ purchase, state }) => state !== 'offered' && isOwn(purchase))
      .map(saleOf);
  }

  #keep(purchase: Purchase, state: State): Sale {
    this.#entries.set(purchase.id, { purchase, state });
    return saleOf({ purchase, state });
  }

  #isOwnedBy(fields: Fields): (purchase: Purchase) => boolean {
    const { app, userId } = signerOf(this.#settings, fields);
    return ({ order }) => order.app.appId === app.appId && order.userId === userId;
  }

  #orderOf(fields: Fields, item: string, isSubscription: boolean): Order {
    const { payments: url, isLive } = this.#settings;
    if (!url) throw new Refused('Start dev with --payments.');
    return { ...signerOf(this.#settings, fields), url, item, isSubscription, isLive };
  }
}

function saleOf({ purchase: { id, order, offer }, state }: Entry): Sale {
  const { isSubscription, isLive, app } = order;
  // The reply's shape has been checked. An earlier run's subscription has no offer.
  const { title = `Subscription ${id}`, price, period, trial_duration } = offer as Offer;
  const terms = [
    price && `${price} ${price === 1 ? 'vote' : 'votes'}`,
    isSubscription && period && `every ${period} days`,
    isSubscription && trial_duration && `after ${trial_duration} free days`,
  ];
  return {
    id,
    isSubscription,
    isLive,
    state,
    title: fitToShow(title, app.appSecret),
    terms: terms.filter(Boolean).join(' '),
  };
}

type Offer = Partial<Record<'price' | 'period' | 'trial_duration', number> & { title: string }>;
