// VK's end of VK Bridge. The bridge has no timeout, so every call gets an answer.
import { CALLS } from './calls.js';
import { BridgeFailure } from './failure.js';
import { addEntry } from './log.js';
import { wordsOf } from './notices.js';
import type { Data } from './protocol.js';
import type { Session } from './session.js';
import { configOf } from './window.js';

export interface BridgeCall {
  readonly handler: string;
  readonly params: Data;
}

/** `undefined` for any other message, such as those of a bundler's tools. */
export function callIn(message: unknown): BridgeCall | undefined {
  const { type, handler, params } = Object(message) as Data;
  if (type !== 'vk-connect' || typeof handler !== 'string') return undefined;
  return { handler, params: { ...(params as Data) } };
}

export async function answer({ handler, params }: BridgeCall, session: Session): Promise<void> {
  const { request_id, ...rest } = params;
  const complete = addEntry('bridge', handler, ['Params', rest]);
  const { data, why } = await outcomeOf(handler, rest, session);
  const hasFailed = 'error_type' in data;
  complete(hasFailed ? 'failed' : 'ok', ['Answer', data], ['Why', why]);

  const suffix = hasFailed ? 'Failed' : handler === 'SetSupportedHandlers' ? '' : 'Result';
  post(session, handler + suffix, request_id === undefined ? data : { ...data, request_id });
  if (handler === 'VKWebAppInit') updateConfig(session);
}

async function outcomeOf(
  handler: string,
  params: Data,
  session: Session,
): Promise<{ data: Data; why?: string }> {
  const given = new Map(Object.entries(session.setup.replies)).get(handler);
  if (given) return { data: given, why: 'It is in --replies.' };
  try {
    const call = CALLS.get(handler);
    if (!call)
      throw new BridgeFailure(6, 'dev has no answer to this. Give one with --replies FILE.');
    return { data: await call(params, session) };
  } catch (error) {
    const { data } = error instanceof BridgeFailure ? error : new BridgeFailure(1);
    return { data, why: wordsOf(error) };
  }
}

export function updateConfig(session: Session): void {
  post(session, 'VKWebAppUpdateConfig', configOf(session));
}

// The frame may have gone to another site since it asked, and then the browser drops the message.
function post({ frame, setup }: Session, type: string, data: Data): void {
  frame.contentWindow?.postMessage({ type, data }, setup.frontEnd);
}
