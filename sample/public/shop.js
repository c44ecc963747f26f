import { api } from './api.js';
import { explain, show } from './view.js';

const bridge = window.vkBridge;
const DEMO_APP_ID = 51234567;

// VK calls the server's webhook before it answers here, so the wallet is asked for afterwards.
const ACTIONS = {
  buy: () => bridge.send('VKWebAppShowOrderBox', { type: 'item', item: 'coins_100' }),
  subscribe: () =>
    bridge.send('VKWebAppShowSubscriptionBox', { action: 'create', item: 'vip_month' }),
  async share() {
    const reply = await bridge.send('VKWebAppGetPhoneNumber');
    const headers = { 'Content-Type': 'application/json' };
    await api('/profile/phone', { method: 'POST', headers, body: JSON.stringify(reply) });
  },
};

async function refresh() {
  const [wallet, profile] = await Promise.all([api('/wallet'), api('/profile')]);
  show('coins', wallet.coins);
  show('vip', wallet.vip ? 'yes' : 'no');
  show('test-coins', wallet.test.coins);
  show('test-vip', wallet.test.vip ? 'yes' : 'no');
  show('phone', profile.phone ?? 'not shared');
}

const report = (error) => show('shop-status', explain(error));

function showButtons() {
  for (const [id, act] of Object.entries(ACTIONS)) {
    const button = document.getElementById(id);
    button.onclick = () => {
      button.disabled = true;
      show('shop-status', '');
      act()
        .then(refresh)
        .catch(report)
        .finally(() => (button.disabled = false));
    };
  }
  document.getElementById('inside').hidden = false;
}

// Both ids are numbers that the server has verified, so these lines are safe to paste.
function showCommands({ vk_app_id: app, vk_user_id: user }) {
  const cli = (words) =>
    `npx --no nestjs-vk-auth ${words}${app === DEMO_APP_ID ? ' --env .env.demo' : ''}`;
  show('try-pay', cli(`pay ${location.origin}/vk/payments item=coins_100 user_id=${user}`));
  show(
    'try-phone',
    `curl ${location.origin}/profile/phone -H "Content-Type: application/json" \\
  -H "Authorization: $(${cli(`sign vk_user_id=${user}`)})" \\
  -d "$(${cli(`sign phone vk_user_id=${user}`)})"`,
  );
  document.getElementById('outside').hidden = false;
  window.addEventListener('focus', () => refresh().catch(report));
}

export async function showShop(me) {
  await refresh();
  if (bridge.isEmbedded()) showButtons();
  else showCommands(me);
}
