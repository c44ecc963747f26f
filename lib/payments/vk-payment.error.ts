/**
 * Throw it from a webhook to give VK this error. A critical one cancels the order. After any
 * other, VK sends the notification again.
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
    { critical = true }: { critical?: boolean | undefined } = {},
  ) {
    super(message);
    this.critical = critical;
  }
}
