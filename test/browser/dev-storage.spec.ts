// dev's stand-in for VK's storage, with the real VK Bridge.
import { log, openApp, page, startPackedDev } from '../support/browser.js';
import { APP } from '../support/launches.js';
import { send, startMiniApp } from '../support/mini-app.js';

const DONE = { result: true };
const INVALID = { error_code: 5, error_reason: 'Invalid params' };

let dev, frame;
beforeAll(async () => void (dev = await startPackedDev([(await startMiniApp()).url])));
beforeEach(() => open());

const open = async (query = '') => (frame = await openApp(dev.url + query));
const set = (key, value) => send(frame, 'VKWebAppStorageSet', { key, value });
const get = async (key) => (await send(frame, 'VKWebAppStorageGet', { keys: [key] })).keys[0].value;
const keys = async () => (await send(frame, 'VKWebAppStorageGetKeys')).keys;

/** Writes entries as the release of format 1 did. */
const storeFormat1 = (entries) =>
  page.evaluate(
    ([prefix, all]) => all.forEach(([key, value]) => localStorage.setItem(prefix + key, value)),
    [`["${APP.appId}","1"]`, entries],
  );

test('it is kept for each app and user, and through a reload', async () => {
  const entry = { key: '__proto__', value: 'да' };
  expect(await set(entry.key, entry.value)).toEqual(DONE);
  for (const [query, value] of [
    ['?again', 'да'],
    ['?vk_user_id=4', ''],
    ['?vk_app_id=4', ''],
  ]) {
    await open(query);
    expect(await send(frame, 'VKWebAppStorageGet', { keys: [entry.key, 'b'] })).toEqual({
      keys: [
        { ...entry, value },
        { key: 'b', value: '' },
      ],
    });
    expect(await keys()).toEqual(value ? [entry.key] : []);
  }
});

test('a key that VK would refuse is refused', async () => {
  for (const key of ['persist:root', 'ключ', 'a b', 'a\n', '', 'k'.repeat(101)]) {
    expect(await set(key, 'a')).toEqual(INVALID);
  }
  const longest = 'aZ0_-'.repeat(20);
  expect([await set(longest, 'a'), await keys()]).toEqual([DONE, [longest]]);
  expect(await log()).toContain('1 to 100 Latin letters');
});

test("a user's 1,001st key is refused", async () => {
  await storeFormat1(Array.from({ length: 999 }, (_, i) => [`k${i}`, 'a']));
  expect([await set('last', 'a'), await set('more', 'a')]).toEqual([DONE, INVALID]);
  expect(await log()).toContain('only 1,000 keys');
  for (const entry of [
    ['last', 'b'],
    ['k0', ''],
    ['more', 'a'],
  ])
    expect(await set(...entry)).toEqual(DONE);
});

test.each([
  ['a'.repeat(4096), 'a'.repeat(4096), /^(?!.*Note)/],
  ['a'.repeat(4097), 'a'.repeat(4096), /first 4,096 bytes/],
  ['я'.repeat(3000), 'я'.repeat(2048), /first 4,096 bytes/],
  [`a${'😀'.repeat(1024)}`, `a${'😀'.repeat(1023)}`, /first 4,096 bytes/],
  ...[
    [2231, /^(?!.*Note)/],
    [2232, /may cut JSON/],
  ].map(([length, note]) => [...Array(2).fill(`["${'a'.repeat(length)}"]`), note]),
])(
  'only 4,096 bytes of a value are kept, and the call succeeds (%#)',
  async (value, kept, note) => {
    expect([await set('k', value), await get('k')]).toEqual([DONE, kept]);
    expect(await log()).toMatch(note);
  },
);

test('what format 1 stored beyond those limits is read whole', async () => {
  const value = 'я'.repeat(5000);
  await storeFormat1([['persist:root', value]]);
  expect([await keys(), await get('persist:root')]).toEqual([['persist:root'], value]);
});
