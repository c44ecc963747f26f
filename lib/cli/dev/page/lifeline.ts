// The page belongs to one run of dev. When that ends, it asks for nothing more, and waits to reload.
import { notifyForGood } from './notices.js';

const RETRY_MS = 1000;

export const lifeline = new WebSocket(`ws://${location.host}/`);
lifeline.onclose = waitToReload;

export function waitToReload(): undefined {
  if (!lifeline.onclose) return; // It is waiting already.
  lifeline.onclose = null;
  lifeline.close();
  notifyForGood('dev has stopped. Start it again, and this page will reload.');
  setTimeout(tryToReload, RETRY_MS);
}

function tryToReload(): void {
  fetch('/', { method: 'HEAD' }).then(
    () => {
      location.reload();
    },
    () => setTimeout(tryToReload, RETRY_MS),
  );
}
