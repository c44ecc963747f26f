import { randomBytes, randomInt } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Value } from '../../testing/sign-launch.js';
import { signPayment } from '../../testing/sign-payment.js';
import type { App } from '../terminal/environment.js';
import { Failure } from './failure.js';
import { type Answer, post } from './post.js';
import { ITEM, type Members, receipt, refusalOf, responseOf, SUBSCRIPTION } from './reply.js';

type Fields = Record<string, Value | undefined>;

export interface Order {
  readonly url: URL;
  readonly app: App;
  readonly item: string;
  readonly userId: number | undefined;
  readonly isSubscription: boolean;
  readonly isLive: boolean;
}

const COPIES = 5;

// Far above VK's own ids, and still within a 32-bit column.
const newId = (): number => randomInt(1_000_000_000, 2 ** 31);

/** VK's side of one purchase. Each step says what it saw, or throws a `Failure`. */
export class Purchase {
  readonly question: string;
  readonly change: string;
  readonly #order: Order;
  readonly #idName: string;
  readonly #id = newId();
  readonly #date = new Date();
  #offer: Members = {};

  constructor(order: Order) {
    const { isSubscription, isLive } = order;
    const suffix = isLive ? '' : '_test';
    this.#order = order;
    this.question = `get_${isSubscription ? 'subscription' : 'item'}${suffix}`;
    this.change = `${isSubscription ? 'subscription' : 'order'}_status_change${suffix}`;
    this.#idName = isSubscription ? 'subscription_id' : 'order_id';
  }

  async ask(): Promise<string> {
    this.#offer = await this.#offerFor(this.#id);
    const { title, price, period } = this.#offer;
    const term = this.#order.isSubscription ? ` every ${String(period)} days` : '';
    return `${JSON.stringify(title)}, price ${String(price)}${term}`;
  }

  async pay(): Promise<string> {
    const send = (): Promise<Answer> => this.#send(this.#paid(this.#id));
    const read = (answer: Answer): Members => responseOf(answer, receipt(this.#idName, this.#id));
    // All have ended before any is judged, so that none runs on into the next step.
    const copies = [send(), ...Array.from({ length: COPIES - 1 }, send)] as const;
    await Promise.allSettled(copies);
    const answers = await Promise.all(copies);
    const first = answers.find((answer) => holds(() => read(answer))) ?? answers[0];
    const reply = read(first);
    const compare = (answer: Answer, cause: string): void => {
      if (holds(() => isDeepStrictEqual(read(answer), reply))) return;
      const got = `${first.text}, and also status ${answer.status}, ${answer.text}`;
      throw new Failure('the same reply to every copy', got, cause);
    };
    for (const answer of answers) {
      compare(
        answer,
        "Copies race, and may each grant the item. Give the order's id a unique key.",
      );
    }
    compare(await send(), 'A repeat is not recognised. Keep the first reply, and give it again.');
    return `${this.#idName} ${this.#id} got one reply to ${COPIES} copies at once and a repeat`;
  }

  async forge(): Promise<string> {
    // Asked for in earnest, so that nothing but its signature is wrong with this order.
    const id = newId();
    await this.#offerFor(id);
    const forger = { ...this.#order.app, appSecret: randomBytes(10).toString('hex') };
    return `refused with ${refusalOf(await this.#send(this.#paid(id), forger))}`;
  }

  async refund(): Promise<string> {
    const answer = await this.#send({ ...this.#paid(this.#id), status: 'refunded' });
    responseOf(answer, receipt(this.#idName, this.#id));
    return `${this.#idName} ${this.#id} accepted`;
  }

  async #offerFor(id: number): Promise<Members> {
    const { item, isSubscription } = this.#order;
    const question = { notification_type: this.question, item, order_id: id, lang: 'ru_RU' };
    return responseOf(await this.#send(question), isSubscription ? SUBSCRIPTION : ITEM);
  }

  #paid(id: number): Fields {
    const offered = (name: string): Value | undefined => (this.#offer[name] ?? undefined) as Value;
    return {
      notification_type: this.change,
      status: 'chargeable',
      [this.#idName]: id,
      item_id: offered('item_id'),
      item_price: offered('price'),
      ...(!this.#order.isSubscription && {
        item: this.#order.item,
        date: this.#date,
        item_title: offered('title'),
        item_photo_url: offered('photo_url'),
        item_discount: offered('discount'),
      }),
    };
  }

  #send(fields: Fields, app = this.#order.app): Promise<Answer> {
    const { url, userId } = this.#order;
    const all = { version: '5.132', ...(userId && { user_id: userId }), ...fields };
    return post(url, signPayment(app, all).body);
  }
}

function holds(check: () => unknown): boolean {
  try {
    return Boolean(check());
  } catch (error) {
    if (error instanceof Failure) return false;
    throw error;
  }
}
