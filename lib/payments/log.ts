import { inspect } from 'node:util';
import { Logger } from '@nestjs/common';
import { printable } from '../core/text/quote.js';

export const logger = new Logger('VkPaymentWebhook');

/** An app's error may quote the body, and so `sig` or the buyer's text. */
export function logError(error: unknown): void {
  const text = error instanceof Error ? (error.stack ?? error.message) : inspect(error);
  logger.error(text.replace(/[\da-f]{32,}/g, '***').replace(/[^\n]+/g, printable));
}
