import { byId, element } from './dom.js';

export type Topic = 'dev' | 'replies' | 'address' | 'frontEnd' | 'storage' | 'backEnd';

const shown = new Map<Topic, HTMLElement>();

/** Puts up what is wrong and its remedy, in place of the topic's last notice. No text takes it down. */
export function notify(topic: Topic, text?: string): void {
  if (shown.get(topic)?.textContent === text) return;
  shown.get(topic)?.remove();
  shown.delete(topic);
  if (!text) return;
  const notice = element('p', 'notice', text);
  shown.set(topic, notice);
  byId('notices', HTMLElement).append(notice);
}

export const wordsOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export function notifyOfError(error: unknown): void {
  notify('dev', wordsOf(error));
}
