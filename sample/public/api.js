// With a bundler: import bridge from '@vkontakte/vk-bridge';
const bridge = window.vkBridge;
if (bridge.isEmbedded()) bridge.send('VKWebAppInit');

// Read once, because a router may change the address later.
let launch = location.search;

export const hasLaunch = new URLSearchParams(launch).has('sign');

/** Calls the back end as the VK user. A refusal throws an error with the server's `errorCode`. */
export async function api(path, options = {}) {
  const sent = launch;
  try {
    return await send(path, options);
  } catch (error) {
    if (error.errorCode !== 'VK_LAUNCH_EXPIRED' || !bridge.isEmbedded()) throw error;
    try {
      // Another request may have refreshed it already.
      if (launch === sent) await refresh();
      return await send(path, options);
    } catch (second) {
      // A fresh launch that the server refuses is no better than none.
      throw second.status && second.status !== 401 ? second : error;
    }
  }
}

async function send(path, options) {
  const headers = new Headers(options.headers);
  headers.set('Authorization', `Bearer ${launch}`);
  const response = await fetch(path, { ...options, headers });
  const body = await response.json().catch(() => ({}));
  if (response.ok) return body;
  const { status } = response;
  throw Object.assign(new Error(`HTTP ${status}`), { status, errorCode: body.errorCode });
}

// Requests that expire together share one refresh.
let refreshing;
function refresh() {
  return (refreshing ??= freshLaunch()
    .then((fresh) => (launch = fresh))
    .finally(() => (refreshing = undefined)));
}

async function freshLaunch() {
  // The bridge waits for ever when nobody answers.
  const timeout = new Promise((_, reject) => setTimeout(reject, 5000, new Error('No answer')));
  const params = await Promise.race([bridge.send('VKWebAppGetLaunchParams'), timeout]);
  return new URLSearchParams(params).toString();
}
