import { byId } from './dom.js';
import { BridgeFailure } from './failure.js';

const dialog = byId('consent', HTMLDialogElement);
let last: Promise<unknown> = Promise.resolve();

// The rest of a double click in the app, or of a key that is held down there, is no answer.
dialog.onclick = dialog.onmousedown = (event) => {
  if (event.detail > 1) event.preventDefault();
};
dialog.onkeydown = (event) => {
  if (event.repeat) event.preventDefault();
};

/** Asks the user, after any earlier question. Cancel and Escape are thrown, as code 4. */
export function consent(question: string, details: string): Promise<void> {
  const mine = last.then(() => open(question, details));
  last = mine.catch(() => undefined);
  return mine;
}

function open(question: string, details: string): Promise<void> {
  byId('question', HTMLElement).textContent = question;
  byId('details', HTMLElement).textContent = details;
  dialog.returnValue = '';
  dialog.showModal();
  return new Promise((resolve, reject) => {
    dialog.onclose = () => {
      if (dialog.returnValue === 'confirm') resolve();
      else reject(new BridgeFailure(4));
    };
  });
}
