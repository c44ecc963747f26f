// A front end that is only the real VK Bridge, and a back end whose replies a test can set.
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { judgeNotification } from '../../lib/core/notification/verdict.js';
import { readApp } from '../../lib/core/authenticator.options.js';
import { kept } from './browser.js';
import { serve } from './dev.js';
import { APP } from './launches.js';

const BRIDGE = readFileSync('node_modules/@vkontakte/vk-bridge/dist/browser.min.js', 'utf8');
const PAGE = `<!doctype html><script src="/bridge.js"></script><script>
  events = [];
  addEventListener('message', ({ data }) => events.push(data));
  if (location.pathname === '/stores') localStorage.setItem('started', 'yes');
  if (location.pathname !== '/silent') vkBridge.send('VKWebAppInit');
</script>`;

export const OFFER = { title: 'Монеты', price: 7, item_id: 'c100', period: 30 };
export const refusal = (error_code, critical = true) => ({
  error: { error_code, error_msg: 'No', critical },
});

/** The notifications that passed the webhook's own check. `reply` can replace the right one. */
export const backEnd = { forms: [], reply: undefined };
beforeEach(() => void Object.assign(backEnd, { forms: [], reply: undefined }));

export async function startMiniApp(port = 0) {
  const handle = async (request, response) => {
    if (request.method === 'GET') {
      const isScript = request.url === '/bridge.js';
      response.setHeader('Content-Type', isScript ? 'text/javascript' : 'text/html');
      return response.end(isScript ? BRIDGE : PAGE);
    }
    const body = await text(request);
    const { payment } = judgeNotification(body, () => [readApp(APP).key]);
    if (!payment) return response.end(JSON.stringify(refusal(10)));
    const form = payment.getData();
    backEnd.forms.push(form);
    const { order_id, subscription_id } = payment;
    const right = { response: form.status ? { order_id, subscription_id } : OFFER };
    const reply = (await backEnd.reply?.(form, response, body)) ?? right;
    if (!response.destroyed) response.end(JSON.stringify(reply));
  };
  return kept(await serve(handle, port));
}

/** What `bridge.send` gives in that frame. A failure is its `error_data`. */
export const send = (frame, method, params = undefined) =>
  frame.evaluate(
    ([one, given]) => window.vkBridge.send(one, given).catch((error) => error.error_data),
    [method, params],
  );

export const UNKNOWN = { error_code: 1, error_reason: 'Unknown error' };
export const DENIED = { error_code: 4, error_reason: 'User denied' };
export const UNSUPPORTED = { error_code: 6, error_reason: 'Unsupported platform' };
export const ORDER_ERROR = { error_code: 13, error_reason: 'Order error' };
