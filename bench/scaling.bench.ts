import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { APP, asReceived, base64, queryOf } from './launches.js';
import { measure, printTable, type Task } from './measure.js';

const SMALL = 780;
const query = queryOf(0);

function keys(length: number, pair: (name: string) => string): string {
  let text = '';
  // Out of order, so that they need sorting.
  for (let i = 0; text.length < length; i++)
    text += pair((((i * 7919) % 40_000) + 1296).toString(36));
  return text;
}

const fill = (head: string, unit: string) => (length: number) =>
  head + unit.repeat((length - head.length) / unit.length);

/** Each makes a credential of about the given length. */
const SHAPES: Record<string, (length: number) => string> = {
  'many signed keys': (length) => query + keys(length - query.length, (name) => `&vk_${name}=1`),
  'many unsigned keys': fill(query, '&a'),
  'many broken unsigned keys': fill(query, '&%76%z'),
  'many empty pairs': fill(query, '&'),
  'many escapes': fill(`${query}&vk_z=`, '%D1%8F'),
  'many commas': fill(`${query}&vk_z=`, '%2C'),
  'all three spellings': fill(`${query}&vk_z=`, '+~*'),
  'spaces inside': (length) => `${fill('Bearer', ' ')(length)}x x`,
  'spaces around': (length) => fill('', ' ')(length / 2) + fill('x', ' ')(length / 2),
  padding: (length) => `${fill('AAAA', '====')(length)}AAAA`,
  'line breaks in base64': (length) => `${fill(base64(query).slice(0, 100), '\r\n')(length)}AAAA`,
  'JSON with many keys': (length) => `{${keys(length, (name) => `"vk_${name}":1,`)}"sign":"x"}`,
  'nested JSON': (length) => `{"a":${'['.repeat(length / 2)}${']'.repeat(length / 2)}}`,
};

export function benchScaling(): void {
  const authenticator = new VkMiniAppAuthenticator(APP);
  const task = (text: string): Task => ({
    inputs: Array<string>(100).fill(asReceived(text)),
    run: (input) => authenticator.verify(input),
  });
  const rows = Object.entries(SHAPES).map(([name, make]) => {
    const { time, ratio } = measure(
      { small: task(make(SMALL)), large: task(make(10 * SMALL)) },
      21,
    );
    return [name, time('small'), time('large'), ratio('large', 'small')];
  });
  const huge = measure({ huge: task('vk_a=1&'.repeat(50e6 / 7)) }, 5).time('huge');
  printTable('Ten times the input', [
    ['', `${SMALL} ch., µs`, `${10 * SMALL} ch., µs`, 'ratio'],
    ...rows,
    ['50 MB', '', huge],
  ]);
}
