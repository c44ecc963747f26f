import type { Data, Fields, Launch, Setup } from './protocol.js';

/** One opening of the app. A call is answered for the one that made it, whatever is set meanwhile. */
export interface Session {
  readonly setup: Setup;
  /** Those of the page's address. */
  readonly fields: Fields;
  readonly launch: Launch;
  readonly frame: HTMLIFrameElement;
  /** What `VKWebAppShowBannerAd` answered, until the banner is hidden. */
  banner?: Data | undefined;
}
