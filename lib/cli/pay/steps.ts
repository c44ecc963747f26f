// What pay tries on a back end. Each step says what it saw, or throws a `Failure`.
import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { Failure } from '../purchase/failure.js';
import type { Answer } from '../purchase/post.js';
import { newId, type Notification, type Order, Purchase } from '../purchase/purchase.js';
import { type Members, refusalOf } from '../purchase/reply.js';

const COPIES = 5;
/** VK's codes for an item that does not exist, and for one that is out of stock. */
const NOT_FOR_SALE = [20, 21];
/** From here on, the app gives a code its meaning. */
const FIRST_OWN_CODE = 100;

const exchange = async ({ send, read }: Notification): Promise<Members> => read(await send());

export async function ask(purchase: Purchase): Promise<string> {
  const { title, price, period } = await exchange(purchase.question());
  const term = purchase.order.isSubscription ? ` every ${String(period)} days` : '';
  return `${JSON.stringify(title)}, price ${String(price)}${term}`;
}

export async function pay(purchase: Purchase): Promise<string> {
  const { send, read } = purchase.change('pay');
  // All have ended before any is judged, so that none runs on into the next step.
  const copies = [send(), ...Array.from({ length: COPIES - 1 }, () => send())] as const;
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
    compare(answer, "Copies race, and may each grant the item. Give the order's id a unique key.");
  }
  compare(await send(), 'A repeat is not recognised. Keep the first reply, and give it again.');
  return `${purchase.idName} ${purchase.id} got one reply to ${COPIES} copies at once and a repeat`;
}

export async function forge({ order }: Purchase): Promise<string> {
  // Asked for in earnest, so that nothing but its signature is wrong with this order.
  const purchase = await askAgain(order);
  const forger = { ...order.app, appSecret: randomBytes(10).toString('hex') };
  return `refused with ${refusalOf(await purchase.change('pay').send(forger))}`;
}

/** An item that is owned once is not offered to the user who has just bought it, so another asks. */
async function askAgain(order: Order): Promise<Purchase> {
  const offered = async (purchase: Purchase): Promise<Purchase> => {
    await ask(purchase);
    return purchase;
  };
  try {
    return await offered(new Purchase(order));
  } catch (refusal) {
    if (!mayBeOwned(refusal)) throw refusal;
    return offered(new Purchase({ ...order, userId: newId() })).catch(() => {
      throw refusal;
    });
  }
}

/** A crash, a timeout or a wrong reply is a fault, even if the next question gets a right one. */
function mayBeOwned(error: unknown): boolean {
  if (!(error instanceof Failure) || error.errorCode === undefined) return false;
  return NOT_FOR_SALE.includes(error.errorCode) || error.errorCode >= FIRST_OWN_CODE;
}

export async function refund(purchase: Purchase): Promise<string> {
  await exchange(purchase.change('refund'));
  return `${purchase.idName} ${purchase.id} accepted`;
}

function holds(check: () => unknown): boolean {
  try {
    return Boolean(check());
  } catch (error) {
    if (error instanceof Failure) return false;
    throw error;
  }
}
