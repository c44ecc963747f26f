import type { Data } from './protocol.js';

const REASONS = {
  1: 'Unknown error',
  4: 'User denied',
  5: 'Invalid params',
  6: 'Unsupported platform',
  13: 'Order error',
};

/** What the app is told, as VK would. The message is for the log alone. */
export class BridgeFailure extends Error {
  readonly data: Data;

  constructor(error_code: keyof typeof REASONS, why = '') {
    super(why);
    const error_data = { error_code, error_reason: REASONS[error_code] };
    this.data = { error_type: 'client_error', error_data };
  }
}
