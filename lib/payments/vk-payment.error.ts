export const GENERAL_ERROR = 1;
const TEMPORARY_FAULT = 2;

/**
 * Throw it from a webhook to give VK this error. A critical one cancels the order. After any
 * other, VK sends the notification again. Every code but 2, a temporary fault, is critical by
 * default.
 *
 * @example
 * throw new VkPaymentError(20, 'No such item');
 */
export class VkPaymentError extends Error {
  override readonly name = 'VkPaymentError';
  readonly critical: boolean;

  constructor(
    readonly code: number,
    message: string,
    { critical = code !== TEMPORARY_FAULT }: { critical?: boolean | undefined } = {},
  ) {
    super(message);
    this.critical = critical;
  }
}
