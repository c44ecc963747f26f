import { byId, element } from './dom.js';

export type Topic = 'dev' | 'replies' | 'address' | 'frontEnd' | 'storage' | 'backEnd';

const shown = new Map<Topic, HTMLElement>();
let isFinal = false;

/** Puts up what is wrong and its remedy, in place of the topic's last notice. No text takes it down. */
export function notify(topic: Topic, text?: string): void {
  if (isFinal || shown.get(topic)?.textContent === text) return;
  shown.get(topic)?.remove();
  shown.delete(topic);
  if (!text) return;
  const notice = element('p', 'notice', text);
  shown.set(topic, notice);
  byId('notices', HTMLElement).append(notice);
}

/** Puts up one notice in place of all others, earlier and later. */
export function notifyForGood(text: string): void {
  isFinal = true;
  byId('notices', HTMLElement).replaceChildren(element('p', 'notice', text));
}

export const wordsOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export function notifyOfError(error: unknown): void {
  notify('dev', wordsOf(error));
}
