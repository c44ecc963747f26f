import { theme, unreadSettings } from './address.js';
import { openApp, watch } from './app.js';
import { offerToLeave } from './background.js';
import { tell, updateConfig } from './bridge.js';
import { setUpControls, showControls } from './controls.js';
import { byId } from './dom.js';
import { lifeline, waitToReload } from './lifeline.js';
import { notify, notifyOfError } from './notices.js';
import type { Setup } from './protocol.js';
import { showSales } from './sales.js';
import { ask } from './server.js';
import type { Session } from './session.js';

let session: Session | undefined;

function showSettings(): void {
  document.documentElement.style.colorScheme = theme();
  const problems = [session?.launch.problem ?? [], unreadSettings()].flat();
  notify(
    'address',
    problems.length > 0
      ? `The page's address has a field that cannot be read. ${problems.join(' ')}`
      : undefined,
  );
}

async function open(): Promise<void> {
  // Asked for anew, since --replies may have been edited. A browser can be offline with the socket
  // still open, and the old app must not go on under controls that name another user.
  const opened = await ask('setup', {}).then(openApp).catch(waitToReload);
  if (!opened) return;
  const { setup } = opened;
  session = opened;
  notify('dev');
  notify('backEnd');
  notify('replies', setup.repliesFault && `${setup.repliesFault} Then reopen the app.`);
  showSettings();
  showControls(opened.launch);
  offerToLeave(opened, (event) => {
    tell(opened, event);
  });
  showSetup(setup, opened.launch.fields.vk_app_id ?? '');
  void showSales(opened.fields);
  if (await watch(opened)) reopen();
}

function reopen(): void {
  open().catch(notifyOfError);
}

function showSetup({ frontEnd, payments, isLive }: Setup, appId: string): void {
  const mode = isLive ? 'Live' : 'Test';
  byId('about', HTMLElement).textContent = `App ${appId} at ${frontEnd}`;
  byId('payments', HTMLElement).textContent = payments
    ? `${mode} notifications go to ${payments.replace(`${frontEnd}/`, '/')}`
    : 'To sell, start dev with --payments.';
}

function start(setup: Setup): void {
  setUpControls(setup, (name) => {
    if (name.startsWith('vk_')) reopen();
    else showSettings();
    if (name === 'theme' && session) updateConfig(session);
  });
  byId('reopen', HTMLButtonElement).onclick = reopen;
  addEventListener('hashchange', reopen);
  reopen();
}

showSettings();
lifeline.onopen = () => ask('setup', {}).then(start).catch(notifyOfError);
