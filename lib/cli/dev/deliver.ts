import { setTimeout as sleep } from 'node:timers/promises';
import { textOf } from '../../testing/sign-launch.js';
import { type Advice, Failure } from '../purchase/failure.js';
import type { Answer } from '../purchase/post.js';
import type { Notification } from '../purchase/purchase.js';
import { asksForRepeat } from '../purchase/reply.js';
import type { App } from '../terminal/environment.js';
import { fitToShow } from '../terminal/hide.js';
import type { Attempt, Delivery } from './page/protocol.js';

const TRIES = 3;
const PAUSE_MS = 1000;
const ADVICE: Advice = {
  20: "Check the item in the app's bridge call. A plan needs VKWebAppShowSubscriptionBox, and any other item VKWebAppShowOrderBox.",
  22: 'Set User to one that it does.',
};

/** Hears what has happened so far, whenever a try starts or ends. */
export type OnProgress = (draft: Delivery) => void;

/** Sends a notification, and again where VK would. */
export async function deliver(
  { type, fields, send, read }: Notification,
  { appSecret }: App,
  onProgress: OnProgress,
): Promise<{ attempts: Attempt[]; isTaken: boolean }> {
  const pairs = Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${fitToShow(textOf(value), appSecret)}`,
  );
  const sent = { type, fields: pairs.join(' ') };
  const attempts: Attempt[] = [];
  for (;;) {
    onProgress({ attempts: [...attempts, sent] });
    let answer: Answer | undefined;
    try {
      answer = await send();
      read(answer);
      attempts.push({ ...sent, answer: fitToShow(answer.text, appSecret) });
      return { attempts, isTaken: true };
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const { expected, got } = error;
      const failure = { expected, likelyCause: error.explain(ADVICE) };
      attempts.push({ ...sent, answer: fitToShow(got, appSecret), failure });
    } finally {
      onProgress({ attempts });
    }
    if (attempts.length === TRIES || (answer && !asksForRepeat(answer))) {
      return { attempts, isTaken: false };
    }
    await sleep(PAUSE_MS);
  }
}
