// VK's end of VK Bridge. The bridge has no timeout, so every call gets an answer.
import { chosen } from './address.js';
import { isAway, untilBack } from './background.js';
import { CALLS } from './calls.js';
import { BridgeFailure } from './failure.js';
import { addEntry } from './log.js';
import { wordsOf } from './notices.js';
import type { Data } from './protocol.js';
import { isOnPlatform, type Note } from './row.js';
import type { Session } from './session.js';
import { configOf } from './window.js';

export interface BridgeCall {
  readonly handler: string;
  readonly params: Data;
}

const DEVICES = {
  android: 'Android',
  ios: 'iOS',
  'mobile-web': 'the mobile web',
  web: 'the desktop web',
};

/** `undefined` for any other message, such as those of a bundler's tools. */
export function callIn(message: unknown): BridgeCall | undefined {
  const { type, handler, params } = Object(message) as Data;
  if (type !== 'vk-connect' || typeof handler !== 'string') return undefined;
  return { handler, params: { ...(params as Data) } };
}

export async function answer({ handler, params }: BridgeCall, session: Session): Promise<void> {
  const { request_id, ...rest } = params;
  const waits = isAway() ? 'The app is in the background, so this waits for its return.' : '';
  const complete = addEntry('bridge', handler, ['Params', rest], ['Held', waits]);
  const notes: string[] = [];
  const data = await dataFor(handler, rest, session, (words) => notes.push(words)).catch(
    (error: unknown) => {
      notes.push(wordsOf(error));
      return (error instanceof BridgeFailure ? error : new BridgeFailure(1)).data;
    },
  );
  const hasFailed = 'error_type' in data;
  complete(
    hasFailed ? 'failed' : 'ok',
    ['Answer', data],
    [hasFailed ? 'Why' : 'Note', notes.join(' ')],
  );

  await untilBack();
  const { result = `${handler}Result`, failed = `${handler}Failed` } =
    CALLS.get(handler)?.events ?? {};
  post(
    session,
    hasFailed ? failed : result,
    request_id === undefined ? data : { ...data, request_id },
  );
  if (handler === 'VKWebAppInit') updateConfig(session);
}

async function dataFor(handler: string, params: Data, session: Session, note: Note): Promise<Data> {
  await untilBack();
  if (!session.frame.isConnected) throw new Error('The app was reopened meanwhile.');
  const given = new Map(Object.entries(session.setup.replies.bridge)).get(handler);
  if (given) {
    note('It is in --replies.');
    return given;
  }
  const row = CALLS.get(handler);
  if (!row) throw new BridgeFailure(6, 'dev has no answer to this. Give one with --replies FILE.');
  if (!isOnPlatform(row, session)) {
    const devices = (row.on ?? []).map((device) => DEVICES[device]).join(' and ');
    throw new BridgeFailure(
      6,
      `VK has this call only on ${devices}. Catch the error, or check bridge.supportsAsync first.`,
    );
  }
  if (row.asks && chosen('user') === 'declines') {
    throw new BridgeFailure(4, "The page's address has user=declines.");
  }
  const data =
    typeof row.answer === 'function' ? await row.answer(params, session, note) : row.answer;
  if (row.note) note(row.note);
  return data;
}

export function updateConfig(session: Session): void {
  void untilBack().then(() => {
    post(session, 'VKWebAppUpdateConfig', configOf(session));
  });
}

/** An event that the app has not asked for. */
export function tell(session: Session, event: string): void {
  addEntry('bridge', event)('ok');
  post(session, event, {});
}

// The frame may have gone to another site since it asked, and then the browser drops the message.
function post({ frame, setup }: Session, type: string, data: Data): void {
  frame.contentWindow?.postMessage({ type, data }, setup.frontEnd);
}
