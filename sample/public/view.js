const MESSAGES = {
  VK_LAUNCH_EXPIRED: 'VK has not renewed your launch. Check your connection, and try again.',
  VK_LAUNCH_INVALID:
    'The server refused this launch. Reopen the app from VK. Under dev, give it the key that the server has.',
  VK_ROLE_REQUIRED: 'Only the admin of a community may do this, with the app opened from it.',
  OK_USER_UNKNOWN: 'Odnoklassniki did not say who you are, so this app cannot open your account.',
  NOT_ENOUGH_COINS: 'You do not have enough coins.',
  VK_USER_REFUSED: 'You are banned from this app.',
};

// Always textContent: whoever makes a link to the app chooses some launch values.
export const show = (id, text) => (document.getElementById(id).textContent = text);

export const setShown = (id, isShown) => (document.getElementById(id).hidden = !isShown);

/** Shows the result of the last click, in place of any earlier one. */
export function showResult(id, text) {
  for (const line of document.querySelectorAll('#result p')) line.textContent = '';
  show(id, text);
}

// VK Bridge rejects with a plain object. Its code 4 means that the user closed the dialog.
export const isCancel = (error) => error?.error_data?.error_code === 4;

export function explain(error) {
  if (isCancel(error)) return 'Cancelled.';
  if (error.error_data?.error_code === 6) return 'VK does not offer this here.';
  if (error.error_type) return 'VK reported an error.';
  return MESSAGES[error.errorCode] ?? `The request failed: ${error.message}.`;
}
