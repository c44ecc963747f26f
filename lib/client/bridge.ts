// What the client needs from VK: a launch, and to know whether the user is in the app.
import { launchIn } from './launch.js';
import type { VkClientOptions } from './types.js';

type Bridge = VkClientOptions['bridge'];

interface Tab {
  readonly hidden: boolean;
  addEventListener(type: 'visibilitychange', listener: () => void): void;
}

/** Empty if the bridge fails. It has no timeout, so this may never settle. */
export async function askBridge(bridge: Bridge): Promise<string> {
  try {
    const reply = await bridge?.send('VKWebAppGetLaunchParams');
    const data = reply as Record<string, string | null | undefined>;
    // iOS is reported to leave out this key where it is empty, and no launch is valid without it.
    const whole = { ...data, vk_access_token_settings: data.vk_access_token_settings ?? '' };
    const members = Object.entries<string | null | undefined>(whole);
    return launchIn(members.filter((pair): pair is [string, string] => pair[1] != null));
  } catch {
    return '';
  }
}

/** Gives a function that says whether the app is in the background, where VK answers no call. */
export function watchBackground(bridge: Bridge, onReturn: () => void): () => boolean {
  // There is none in server-side rendering.
  const tab = (globalThis as { document?: Partial<Tab> }).document;
  let isClosed = false;
  const isAway = (): boolean => isClosed || !!tab?.hidden;
  const onChange = (): void => {
    if (!isAway()) onReturn();
  };

  // A phone tells by these two events, and a browser by its tab.
  bridge?.subscribe?.(({ detail }) => {
    if (detail?.type !== 'VKWebAppViewHide' && detail?.type !== 'VKWebAppViewRestore') return;
    isClosed = detail.type === 'VKWebAppViewHide';
    onChange();
  });
  tab?.addEventListener?.('visibilitychange', onChange);
  return isAway;
}
