// Hand-written handlers return VK's own shapes, so a refusal can come as a result.
import { attempt } from '../core/text/attempt.js';
import { readFlag, readId } from '../core/text/values.js';
import { logger } from './log.js';
import { GENERAL_ERROR, VkPaymentError } from './vk-payment.error.js';

type Members = Record<string, unknown>;

const isObject = (value: unknown): value is Members =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

// By its tag too, because an error of Node's own is of another realm under Jest.
const isError = (value: unknown): value is Error =>
  value instanceof Error || Object.prototype.toString.call(value) === '[object Error]';

/** The JSON of a success. Whatever else a handler has returned is thrown, as an error. */
export function successOf(result: unknown, notificationType: string): string {
  if (isError(result)) throw result;
  // A decorator above ours, such as nestia's, may have turned the result into JSON already.
  const parsed = typeof result === 'string' && attempt<unknown>(JSON.parse, result);
  if (isObject(parsed)) return successOf(parsed, notificationType);
  if (isObject(result)) {
    const { error, response } = result;
    if (error) throw errorOf(error);
    if (result.error_code) throw errorOf(result);
    const isWrapped = isObject(response) || Object.keys(result).join() === 'response';
    if (isWrapped) return successOf(response, notificationType);
    const json = JSON.stringify(result) as string | undefined;
    if (json?.startsWith('{')) return `{"response":${json}}`;
  }
  const what =
    result === undefined || result === null ? 'nothing' : `no plain object (${typeof result})`;
  logger.error(`The handler returned ${what} for ${notificationType}.`);
  throw new VkPaymentError(GENERAL_ERROR, 'Unsupported notification');
}

function errorOf(error: unknown): Error {
  if (isError(error)) return error;
  const { error_code, error_msg, critical } = isObject(error) ? error : ({} as Members);
  const code = readId(String(error_code));
  if (code === undefined) return new Error('The handler returned an error with no error_code.');
  const message = typeof error_msg === 'string' ? error_msg : '';
  return new VkPaymentError(code, message, { critical: readFlag(String(critical)) });
}
