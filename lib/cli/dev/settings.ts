import type { App } from '../terminal/environment.js';
import type { CurrentReplies, Fields } from './page/protocol.js';

/** What the command line gave. No request changes it. */
export interface Settings {
  readonly app: App;
  readonly frontEnd: URL;
  readonly payments: URL | undefined;
  readonly isLive: boolean;
  readonly fields: Fields;
  readonly currentReplies: () => CurrentReplies;
}
