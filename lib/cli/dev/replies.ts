import { statSync } from 'node:fs';
import { isObject } from '../terminal/json.js';
import { readText } from '../terminal/file.js';
import { UsageError } from '../terminal/usage.js';
import { quote } from '../../core/text/quote.js';
import type { CurrentReplies, Replies } from './page/protocol.js';

const FILE = 'The file that --replies names';
const REMEDY = 'Write it as {"VKWebAppGetGeodata": {"available": 0}, "users.get": []}.';
const BRIDGE_METHOD = /^(?:VKWebApp\w+|SetSupportedHandlers)$/;
const API_METHOD = /^(?:[a-z]\w*\.\w+|execute)$/;

/**
 * Reads the file now, and gives a function that reads it again. After a broken edit that gives the
 * last replies, with the fault.
 */
export function followReplies(file: string | undefined): () => CurrentReplies {
  let replies = readReplies(file);
  const isRereadable = file !== undefined && statSync(file).isFile(); // A pipe is read only once.
  return () => {
    try {
      if (isRereadable) replies = readReplies(file);
      return { replies };
    } catch (error) {
      return { replies, repliesFault: (error as UsageError).message };
    }
  };
}

function readReplies(file: string | undefined): Replies {
  const replies: Replies = { bridge: {}, api: {} };
  if (file === undefined) return replies;
  const text = readText(file, FILE);
  if (text.includes('\ufffd')) throw new UsageError(`${FILE} is not UTF-8. Save it as UTF-8.`);
  const given = parse(text);
  if (!isObject(given)) throw new UsageError(`${FILE} holds no JSON object. ${REMEDY}`);
  for (const [method, data] of Object.entries(given)) {
    if (API_METHOD.test(method)) replies.api[method] = data;
    else if (!BRIDGE_METHOD.test(method)) {
      throw new UsageError(
        `${FILE} has ${quote(method)}, which is no bridge method and no API method. ${REMEDY}`,
      );
    } else if (isObject(data)) replies.bridge[method] = data;
    else throw new UsageError(`${FILE} gives ${method} no object. ${REMEDY}`);
  }
  return replies;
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
