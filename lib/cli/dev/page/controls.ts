// Each control is named after the key that it sets in the page's address.
import { chosen, editAddress, OWN_CHOICES, theme } from './address.js';
import { byId } from './dom.js';
import { showNewest } from './log.js';
import { CONSENTS } from './permissions.js';
import type { Launch, Setup } from './protocol.js';

type Control = HTMLInputElement | HTMLSelectElement;

const form = byId('controls', HTMLFormElement);
const controls = [...form.querySelectorAll<Control>('input, select')];
/** The control with an edit that has not reached the address yet. */
let edited: EventTarget | null = null;

for (const button of document.querySelectorAll<HTMLElement>('.fold')) {
  const panel = byId(button.getAttribute('aria-controls') ?? '', HTMLElement);
  button.onclick = () => {
    button.setAttribute('aria-expanded', String(!panel.toggleAttribute('hidden')));
    if (panel.id === 'journal') showNewest();
  };
}

export function setUpControls(setup: Setup, onChange: (name: string) => void): void {
  const choices: Setup['choices'] = { ...setup.choices, ...OWN_CHOICES };
  for (const select of form.querySelectorAll('select')) {
    const values = choices[select.name]?.filter(Boolean) ?? [];
    select.append(...values.map((value) => new Option(value)));
  }
  form.onsubmit = (event) => {
    event.preventDefault();
  };
  form.oninput = ({ target }) => (edited = target);
  form.onchange = ({ target }) => {
    edited = null;
    const control = target as Control;
    const { name } = control;
    const value = isSwitch(control) && !control.checked ? '' : control.value.trim();
    editAddress(({ searchParams }) => {
      // An empty field undoes the command line's.
      if (value || name in setup.fields) searchParams.set(name, value);
      else searchParams.delete(name);
      if (name === 'vk_user_id') for (const field of CONSENTS) searchParams.delete(field);
    });
    onChange(name);
  };
}

export function showControls({ fields, isExpired }: Launch): void {
  const values: Partial<Record<string, string>> = {
    ...fields,
    theme: theme(),
    user: chosen('user') ?? 'agrees',
    purchase: chosen('purchase'),
  };
  for (const control of controls) {
    // The user may have gone on to the next field, and be typing there.
    const isTyping = control === edited && control === document.activeElement;
    if (isSwitch(control)) control.checked = isExpired;
    else if (!isTyping) control.value = values[control.name] ?? '';
  }
}

const isSwitch = (control: Control): control is HTMLInputElement & { type: 'checkbox' } =>
  control.type === 'checkbox';
