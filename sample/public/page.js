import { bridge, call, vk } from './server.js';
import { showShop } from './shop.js';
import { explain, setShown, show, showResult } from './view.js';

async function showUser() {
  if (!(await vk.getLaunch())) {
    show('status', 'This address has no launch parameters. Open the app from VK.');
    return;
  }
  const me = await call('/me');
  await showShop(me);
  const who = me.vk_ok_user_id
    ? `Odnoklassniki user ${me.vk_ok_user_id}`
    : `VK user ${me.vk_user_id}`;
  show('status', `The server says that you are ${who}.`);
  show('launch', JSON.stringify(me, null, 2));
  document.querySelector('main').hidden = false;
  document.getElementById('admin').onclick = () =>
    call(`/groups/${me.vk_group_id ?? 'none'}/admin`, {}).then(
      ({ groupId }) =>
        showResult('admin-status', `Allowed: you are the admin of community ${groupId}.`),
      (error) => showResult('admin-status', explain(error)),
    );
}

async function showDevCommand() {
  show('dev-command', await (await fetch('/dev-command')).text());
  setShown('outside', true);
}

const report = (error) => show('status', explain(error));

// On a phone, reopening the app brings back the same launch. Trying again asks VK for a new one.
function start() {
  setShown('retry', false);
  showUser().catch((error) => {
    report(error);
    setShown('retry', true);
  });
}

if (bridge.isEmbedded()) {
  bridge.subscribe(({ detail: { type, data } }) => {
    if (type === 'VKWebAppUpdateConfig')
      document.documentElement.style.colorScheme = data.appearance;
  });
  bridge.send('VKWebAppInit');
} else {
  showDevCommand().catch(report);
}
document.getElementById('retry').onclick = start;
start();
