import { api, hasLaunch } from './api.js';
import { showShop } from './shop.js';
import { explain, show } from './view.js';

async function showUser() {
  const me = await api('/me');
  await showShop(me);
  show('status', `The server says that you are VK user ${me.vk_user_id}.`);
  show('launch', JSON.stringify(me, null, 2));
  document.querySelector('main').hidden = false;
  document.getElementById('admin').onclick = () =>
    api(`/groups/${me.vk_group_id ?? 'none'}/admin`, { method: 'POST' }).then(
      ({ groupId }) => show('admin-status', `Allowed: you are the admin of community ${groupId}.`),
      (error) => show('admin-status', explain(error)),
    );
}

if (hasLaunch) {
  showUser().catch((error) => show('status', explain(error)));
} else {
  show(
    'status',
    'This address has no launch parameters. Open the app from VK, or use the link that "npm start" printed.',
  );
}
