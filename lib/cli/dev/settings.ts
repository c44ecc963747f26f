import type { App } from '../terminal/environment.js';
import type { Fields } from './page/protocol.js';

/** What the command line gave. No request changes it. */
export interface Settings {
  readonly app: App;
  readonly frontEnd: URL;
  readonly payments: URL | undefined;
  readonly isLive: boolean;
  readonly fields: Fields;
  /** What `--replies` names. It is read at each opening of the app. */
  readonly repliesFile: string | undefined;
}
