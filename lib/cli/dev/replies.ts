import { isObject } from '../terminal/json.js';
import { readText } from '../terminal/file.js';
import { UsageError } from '../terminal/usage.js';
import { quote } from '../../core/text/quote.js';
import type { Data } from './page/protocol.js';

const FILE = 'The file that --replies names';
const REMEDY = 'Write it as {"VKWebAppGetGeodata": {"available": 0}}.';

export function readReplies(file: string): Record<string, Data> {
  const text = readText(file, FILE);
  if (text.includes('\ufffd')) throw new UsageError(`${FILE} is not UTF-8. Save it as UTF-8.`);
  const replies = parse(text);
  if (!isObject(replies)) throw new UsageError(`${FILE} holds no JSON object. ${REMEDY}`);
  for (const [method, data] of Object.entries(replies)) {
    if (!/^(?:VKWebApp\w+|SetSupportedHandlers)$/.test(method)) {
      throw new UsageError(`${FILE} has ${quote(method)}, which is no bridge method. ${REMEDY}`);
    }
    if (!isObject(data)) throw new UsageError(`${FILE} gives ${method} no object. ${REMEDY}`);
  }
  return replies as Record<string, Data>;
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text.trim());
  } catch (error) {
    // Not its message, which quotes the file. That could be .env, named by mistake.
    const position = /at position (\d+)/.exec((error as Error).message)?.[1];
    const before = position && text.slice(0, text.search(/\S/) + Number(position));
    const where = before ? ` at line ${before.split('\n').length}` : '';
    throw new UsageError(`${FILE} is not JSON${where}. ${REMEDY}`);
  }
}
