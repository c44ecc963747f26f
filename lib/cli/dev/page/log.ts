import { byId, element } from './dom.js';
import { hideSignatures } from './signatures.js';

export type Outcome = 'waiting' | 'ok' | 'failed';
/** A label, and text or data. */
export type Line = readonly [label: string, value: unknown];

const MAX_ENTRIES = 300;
const MAX_SHOWN = 500;

const log = byId('log', HTMLElement);
byId('clear', HTMLButtonElement).onclick = () => {
  log.replaceChildren();
};

/** The log follows new lines while it shows the newest. Folded, it cannot scroll. */
export function showNewest(): void {
  log.scrollTop = log.scrollHeight;
}

/** Adds an entry, and gives the function that completes it. */
export function addEntry(
  source: 'bridge' | 'webhook',
  name: string,
  ...lines: Line[]
): (outcome: Outcome, ...more: Line[]) => void {
  const badge = element('span', '');
  const time = new Date().toLocaleTimeString('en-GB');
  const about = element('small', '', time);
  const details = element('dl', '');
  const head = element('p', '', element('strong', '', show(name)), badge, about);
  const entry = element('div', `entry ${source}`, head, details);

  function update(outcome: Outcome, ...more: Line[]): void {
    const follows = log.scrollHeight - log.scrollTop - log.clientHeight < 40;
    // The back end's answer is shown nowhere else, so it brings back a try that was cleared.
    const comesBack = source === 'webhook' && !entry.isConnected;
    if (outcome === 'waiting' || comesBack) log.append(entry);
    Object.assign(badge, { className: `badge ${outcome}`, textContent: outcome });
    for (const [label, value] of more) {
      const text = show(value);
      if (text && text !== '{}') details.append(element('dt', '', label), element('dd', '', text));
    }
    if (log.childElementCount > MAX_ENTRIES) log.firstElementChild?.remove();
    if (follows) showNewest();
  }
  update('waiting', ...lines);
  return update;
}

function show(value: unknown): string {
  const whole = typeof value === 'string' ? value : jsonOf(value);
  // Signatures go first: a cut could leave half of one, which no longer looks like it.
  const text = hideSignatures(whole.replace(/(data:image)[^"]+/g, '$1…'));
  return text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text;
}

function jsonOf(value: unknown): string {
  try {
    // On one line, with spaces at which to wrap it.
    return value === undefined ? '' : JSON.stringify(value, null, 1).replace(/\n */g, ' ');
  } catch {
    return 'something that is not JSON'; // A message can hold a cycle.
  }
}
