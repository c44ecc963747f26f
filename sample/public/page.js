import { api, hasLaunch } from './api.js';

const MESSAGES = {
  VK_LAUNCH_EXPIRED: 'Your launch has expired. Close the app and reopen it.',
  VK_LAUNCH_INVALID:
    'The server refused this launch. Reopen the app from VK, or use the newest link that "npm start" printed.',
  VK_ROLE_REQUIRED: 'Only the admin of a community may do this, with the app opened from it.',
};

// Always textContent: whoever makes a link to the app chooses some launch values.
const show = (id, text) => (document.getElementById(id).textContent = text);
const explain = (error) => MESSAGES[error.errorCode] ?? `The request failed: ${error.message}`;

async function showUser() {
  const me = await api('/me');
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
