import type { Data, Device } from './protocol.js';
import type { Session } from './session.js';

/** Puts words for the developer in the log, beside the call's answer. */
export type Note = (words: string) => void;

/** Gives the reply's data. What it throws is a failure: code 1, unless it is a `BridgeFailure`. */
export type Answer = (params: Data, session: Session, note: Note) => Data | Promise<Data>;

/** One call of VK Bridge. Where VK's pages and vk-bridge's types disagree, it follows the pages. */
export interface Row {
  readonly answer: Data | Answer;
  /** Where VK has it. Default: everywhere. */
  readonly on?: readonly Device[];
  /** VK asks the user first. dev opens no dialog: the user agrees, unless `user=declines`. */
  readonly asks?: true;
  /** For the log, beside each success. */
  readonly note?: string;
  /** The types of its replies. Default: its name with `Result` and with `Failed`. */
  readonly events?: { readonly result?: string; readonly failed?: string };
  /** Whether `SetSupportedHandlers` names it, on a platform that has it. Default: always. */
  readonly isListed?: (session: Session) => boolean;
}

export const isOnPlatform = ({ on }: Row, { launch }: Session): boolean =>
  on?.includes(launch.device) ?? true;

export const DONE = { result: true };
