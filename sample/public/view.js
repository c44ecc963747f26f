const MESSAGES = {
  VK_LAUNCH_EXPIRED: 'Your launch has expired. Close the app and reopen it.',
  VK_LAUNCH_INVALID:
    'The server refused this launch. Reopen the app from VK, or use the newest link that "npm start" printed.',
  VK_ROLE_REQUIRED: 'Only the admin of a community may do this, with the app opened from it.',
  OK_USER_UNKNOWN: 'Odnoklassniki did not say who you are, so this app cannot open your account.',
  VK_USER_REFUSED: 'You are banned from this app.',
};

// Always textContent: whoever makes a link to the app chooses some launch values.
export const show = (id, text) => (document.getElementById(id).textContent = text);

export function explain(error) {
  // VK Bridge rejects with a plain object, also when the user closes its dialog.
  if (error.error_type) return 'Cancelled, or not available here. Nothing has changed.';
  return MESSAGES[error.errorCode] ?? `The request failed: ${error.message}`;
}
