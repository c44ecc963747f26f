import { byId, element } from './dom.js';
import { BridgeFailure } from './failure.js';
import type { Session } from './session.js';

// The usual longest pause between the two clicks.
const DOUBLE_CLICK_MS = 500;

const dialog = byId('consent', HTMLDialogElement);
let last: Promise<unknown> = Promise.resolve();

// The rest of a double click in the app is no answer.
function ignoreRepeatedClick(event: MouseEvent): void {
  if (event.detail > 1) event.preventDefault();
}
dialog.onclick = ignoreRepeatedClick;
dialog.onmousedown = ignoreRepeatedClick;

// Nor is the rest of a double click on an answer meant for the app.
dialog.addEventListener('click', (event) => {
  if (event.detail === 1 && event.target instanceof HTMLButtonElement) coverSpot(event);
});

/** This page cannot stop a click in the app's frame, so it puts something in the way for a moment. */
function coverSpot({ clientX, clientY }: MouseEvent): void {
  const cover = element('div', 'cover');
  Object.assign(cover.style, { left: `${clientX}px`, top: `${clientY}px` });
  cover.onmousedown = (event) => {
    event.preventDefault(); // The app keeps the focus.
  };
  document.body.append(cover);
  setTimeout(() => {
    cover.remove();
  }, DOUBLE_CLICK_MS);
}

/** Asks the user, after any earlier question. Cancel and Escape are thrown, as code 4. */
export function consent({ frame }: Session, question: string, details: string): Promise<void> {
  const mine = last.then(() => open(frame, question, details));
  last = mine.catch(() => undefined);
  return mine;
}

/** Takes the question away, as Cancel does. */
export function dismiss(): void {
  dialog.close();
}

function open(frame: HTMLIFrameElement, question: string, details: string): Promise<void> {
  if (!frame.isConnected) throw new Error('The app was reopened meanwhile.');
  byId('question', HTMLElement).textContent = question;
  byId('details', HTMLElement).textContent = details;
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve, reject) => {
    dialog.onclose = () => {
      frame.contentWindow?.focus();
      if (dialog.returnValue === 'confirm') resolve();
      else reject(new BridgeFailure(4));
    };
  });
}
