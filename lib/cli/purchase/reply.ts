// What VK expects of a reply, and what is usually behind another one.
import { attempt } from '../../core/text/attempt.js';
import { readFlag } from '../../core/text/values.js';
import { isObject } from '../terminal/json.js';
import { Failure } from './failure.js';
import type { Answer } from './post.js';

export type Members = Record<string, unknown>;

/** What a member must be, in words and as a check. */
type Rule = [expected: string, holds: (value: unknown) => boolean];
export type Shape = Record<string, Rule>;

const whole =
  (least: number, most = Number.MAX_SAFE_INTEGER) =>
  (value: unknown) =>
    typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most;
const optional = ([expected, holds]: Rule): Rule => [
  `${expected}, or left out`,
  (value) => value === undefined || value === null || holds(value),
];

const TEXT: Rule = ['text', (value) => typeof value === 'string'];
const WHOLE: Rule = ['a whole number', whole(0)];
const DAYS: Rule = ['3, 7 or 30', (value) => value === 3 || value === 7 || value === 30];
const OFFER: Shape = {
  title: ['text that is not empty', (value) => typeof value === 'string' && value.trim() !== ''],
  price: ['a whole number of votes, from 1', whole(1)],
  item_id: optional(['text or a whole number', (value) => TEXT[1](value) || WHOLE[1](value)]),
  photo_url: optional(TEXT),
  expiration: optional([
    '0, or from 600 to 604800 seconds',
    (value) => value === 0 || whole(600, 604_800)(value),
  ]),
};

export const ITEM: Shape = { ...OFFER, discount: optional(WHOLE) };
export const SUBSCRIPTION: Shape = { ...OFFER, period: DAYS, trial_duration: optional(DAYS) };

/** Only a subscription's id may be text. */
export const receipt = (name: string, id: number): Shape => ({
  [name]: [
    `the number ${id}`,
    (value) => value === id || (name === 'subscription_id' && value === String(id)),
  ],
  app_order_id: optional(WHOLE),
});

const GUARDED = 'A guard or a CSRF check stands before the webhook. VK sends no credential.';
const NO_ROUTE = 'No POST route has this path. Check the address and any global prefix.';
const BY_STATUS: Record<number, string> = {
  201: "VK needs 200, and this is Nest's default for POST. Use @VkPaymentWebhook().",
  400: 'A parser or a validation pipe refuses the form.',
  401: GUARDED,
  403: GUARDED,
  404: NO_ROUTE,
  405: NO_ROUTE,
  415: 'The server has no parser for application/x-www-form-urlencoded.',
  429: "A rate limit counts the webhook. VK posts every buyer's order from a few addresses.",
};
const BY_CODE: Record<number, string> = {
  1: 'The handler failed, or does not know this notification type. Without --live it ends in _test.',
  2: "The server has a temporary fault, often its database's.",
  10: 'VK_APP_ID or VK_APP_SECRET here is not the one that the server has.',
  11: 'The server cannot read this notification, or does not know its type.',
  20: 'The server does not sell this item.',
  21: 'The item is out of stock.',
  22: 'The server does not know this user.',
};

const NOT_ON_OK = 'The server refuses to sell on Odnoklassniki, as it should.';

function bodyOf({ text }: Answer): Members | undefined {
  const body: unknown = attempt(JSON.parse, text);
  return isObject(body) ? body : undefined;
}

const describe = ({ status, text }: Answer): string => `status ${status}, ${text || 'no body'}`;

/** The `response` of a success that has this shape. Anything else is thrown, as a `Failure`. */
export function responseOf(answer: Answer, shape: Shape, isOdnoklassniki = false): Members {
  const { status, text } = answer;
  if (status !== 200) {
    const cause =
      status >= 300 && status < 400
        ? 'The address redirects, and that is not followed. Give the final one.'
        : (BY_STATUS[status] ?? "VK needs 200, also with an error. See the server's log.");
    throw new Failure('status 200', describe(answer), cause);
  }
  const body = bodyOf(answer);
  if (!body) {
    const cause = 'This is not the callback address, or the server prints more than its JSON.';
    throw new Failure('a JSON object', text || 'no body', cause);
  }
  const { error, response } = body;
  const expected = '{"response":{…}}';
  if (error) {
    const code = isObject(error) ? Number(error.error_code) : NaN;
    if (isOdnoklassniki && code === 20) throw new Failure(expected, text, NOT_ON_OK);
    const cause = BY_CODE[code] ?? "The server refuses. See the server's log.";
    throw new Failure(expected, text, cause, code);
  }
  if (!isObject(response)) {
    const cause =
      response === undefined
        ? 'The result is not inside "response", or something wraps it.'
        : '"response" must be an object, such as {"order_id":1} for an order.';
    throw new Failure(expected, text, cause);
  }
  for (const [name, [wanted, holds]] of Object.entries(shape)) {
    if (holds(response[name])) continue;
    const cause =
      'response' in response || 'error' in response
        ? 'The reply is wrapped in "response" once too often.'
        : `The handler leaves ${name} out, or gives it another type or value.`;
    throw new Failure(`response.${name} to be ${wanted}`, text, cause);
  }
  return response;
}

/** Whether VK sends the notification again after this reply, which is no success. */
export function asksForRepeat(answer: Answer): boolean {
  const { error } = bodyOf(answer) ?? {};
  if (answer.status !== 200) return answer.status >= 500;
  return isObject(error) && readFlag(String(error.critical)) !== true;
}

/** How the server refused a forged order. Anything else is thrown, as a `Failure`. */
export function refusalOf(answer: Answer): string {
  const { status } = answer;
  const { error, response } = bodyOf(answer) ?? {};
  const code = isObject(error) ? error.error_code : undefined;
  if (!response && status === 200 && typeof code === 'number') return `error ${code}`;
  // VK never gets this reply, so an HTTP refusal serves as well.
  if (!response && status >= 400 && status < 500) return `status ${status}`;
  throw new Failure(
    'a refusal, such as error 10',
    describe(answer),
    response
      ? 'The server does not check sig, so anyone can buy for nothing.'
      : 'The server fails on a wrong sig, in place of refusing it.',
  );
}
