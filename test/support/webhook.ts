import { signPayment } from 'nestjs-vk-auth/testing';
import request from 'supertest';
import { APP } from './launches.js';

export const FORM = 'application/x-www-form-urlencoded';
export const signed = (overrides, app = APP) => signPayment(app, overrides).body;

/** Posts as VK does, to whichever server `current` gives at the time. */
export function vkSide(current) {
  const send = (body, type = FORM, path = '/') =>
    request(current().url).post(path).type(type).send(body);
  const reply = async (...args) =>
    (
      await send(...args)
        .expect(200)
        .expect('Content-Type', /json/)
    ).body;
  const codeOf = async (...args) => (await reply(...args)).error?.error_code ?? 'ok';
  return { send, reply, codeOf };
}

export const OK = { response: { order_id: 1 } };
export const error = (error_code, error_msg, critical) => ({
  error: { error_code, error_msg, critical },
});
export const TRY_AGAIN = error(1, 'Internal error', false);
export const ORDER = { notification_type: 'order_status_change' };
export const SUBSCRIPTION = { notification_type: 'subscription_status_change' };

export const thrower = (thrown) => () => {
  throw thrown;
};
