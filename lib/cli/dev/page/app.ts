// The app's frame: opens it, passes its calls on, and says why it stays silent.
import { launchFields } from './address.js';
import { answer, callIn } from './bridge.js';
import { dismiss } from './consent.js';
import { byId, element } from './dom.js';
import { notify, notifyOfError } from './notices.js';
import type { Setup } from './protocol.js';
import { ask } from './server.js';
import type { Session } from './session.js';

const INIT_MS = 3000;
const PROBE_MS = 1000;
// The first four are those of VK's own frame, when it was last seen in 2019.
const ALLOWED = 'fullscreen; geolocation; camera; microphone; clipboard-write';
const NO_INIT =
  "The app has not sent VKWebAppInit, so VK would not show it. Call bridge.send('VKWebAppInit') " +
  'at start-up. If the frame shows an error, check X-Frame-Options and frame-ancestors.';
const OTHER_SITE =
  ' Another likely cause is blocked storage. The app is on another site than this page, so a ' +
  'browser that blocks third-party cookies denies it localStorage. Allow them for this page.';
const ON_HTTPS =
  'The front end is on HTTPS and this page is not, so they are two sites. A browser that blocks ' +
  'third-party cookies then denies the app its storage. Allow them for this page, or serve the ' +
  'front end over HTTP.';
const UNTRUSTED =
  ' With a self-signed certificate, open the front end in a tab and accept it first.';

let current: Session | undefined;
let hasStarted = false;
let openings = 0;

addEventListener('message', ({ source, origin, data }) => {
  const call = callIn(data);
  if (!current || !call || source !== current.frame.contentWindow) return;
  if (origin !== current.setup.frontEnd) {
    hasStarted = true;
    notify(
      'frontEnd',
      `The app has moved to ${origin}, and gets no answers there. If that is your front end, give dev that address.`,
    );
    return;
  }
  if (call.handler === 'VKWebAppInit') {
    hasStarted = true;
    notify('frontEnd');
  }
  answer(call, current).catch(notifyOfError);
});

/** Opens the app anew, as the page's address says. Gives nothing if a later opening overtakes it. */
export async function openApp(setup: Setup): Promise<Session | undefined> {
  openings++;
  const opening = openings;
  const fields = launchFields();
  const launch = await ask('launch', fields);
  if (opening !== openings) return undefined;

  const address = new URL(launch.address);
  if (location.hash) address.hash = location.hash;
  // A new frame, so that no answer to the last user reaches this one.
  const frame = element('iframe', launch.device === 'web' ? '' : 'phone');
  Object.assign(frame, { title: 'The mini app', allow: ALLOWED, src: address.href });
  current = { setup, fields, launch, frame };
  hasStarted = false;
  notify('frontEnd');
  notify('storage', address.protocol === 'https:' ? ON_HTTPS : undefined);
  byId('stage', HTMLElement).replaceChildren(frame);
  dismiss();
  return current;
}

/** Explains a silent app. Resolves with `true` once a front end that was down is up. */
export async function watch(session: Session): Promise<boolean> {
  const { setup, frame } = session;
  const isSilent = (): boolean => current === session && !hasStarted;
  const loaded = new Promise((resolve) => {
    frame.onload = resolve;
  });
  let wasDown = false;
  while (isSilent() && !(await ask('probe', {})).isUp && isSilent()) {
    wasDown = true;
    notify(
      'frontEnd',
      `Nothing is running at ${setup.frontEnd}. Start the front end, and it will open here.`,
    );
    await pause(PROBE_MS);
  }
  if (wasDown) return isSilent();

  await Promise.race([loaded, pause(2 * INIT_MS)]);
  await pause(INIT_MS);
  if (isSilent()) notify('frontEnd', whySilent(new URL(setup.frontEnd)));
  return false;
}

function whySilent({ protocol, hostname }: URL): string {
  if (protocol === 'https:') return NO_INIT + UNTRUSTED;
  return NO_INIT + (hostname === location.hostname ? '' : OTHER_SITE);
}

const pause = (ms: number): Promise<unknown> => new Promise((resolve) => setTimeout(resolve, ms));
