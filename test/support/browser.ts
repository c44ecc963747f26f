import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { buildSync } from 'esbuild';
import { chromium } from 'playwright-core';
import { startDev } from './dev.js';
import { MINUTES, pack, run } from './run.js';

const executablePath =
  process.env.CHROMIUM_PATH ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) =>
      ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
    )
    .find((path) => existsSync(path));

export const LAUNCH_OPTIONS = { executablePath, args: ['--disable-gpu', '--disable-quic'] };

const folder = mkdtempSync(join(tmpdir(), 'vk-browser-'));
/** The package as users get it, with nothing installed beside it. */
const PACKED = join(folder, 'package');

/** Each test has a page of its own, in which no error may go uncaught. */
export let page;
let browser, errors;
const running = [];

/** Stops it after the file's last test. */
export const kept = (started) => (running.push(started), started);

export const startPackedDev = async (args, options = {}) =>
  kept(await startDev(args, { ...options, from: PACKED }));

/** A front end's script, with the packed client and the examples in `examples`. */
export const bundle = (contents, examples) =>
  buildSync({
    stdin: { contents, resolveDir: resolve(examples) },
    alias: { 'nestjs-vk-auth/client': join(PACKED, 'dist/esm/client/index.js') },
    tsconfigRaw: {},
    bundle: true,
    write: false,
  }).outputFiles[0].text;

beforeAll(async () => {
  if (!executablePath) throw new Error('Install Chromium, or set CHROMIUM_PATH.');
  run(folder, 'tar', 'xzf', pack(folder, '--ignore-scripts').tarball);
  browser = await chromium.launch(LAUNCH_OPTIONS);
}, 2 * MINUTES);

afterAll(async () => {
  await browser?.close();
  await Promise.all(running.map((one) => one.stop()));
  rmSync(folder, { recursive: true });
});

beforeEach(async () => {
  const context = await browser.newContext({ viewport: { width: 1280, height: 720 } });
  context.setDefaultTimeout(20_000);
  errors = [];
  context.on('weberror', (error) => errors.push(error.error().message));
  page = await context.newPage();
});

afterEach(async () => {
  await page.context().close();
  expect(errors).toEqual([]);
});

export const press = (name) => page.getByRole('button', { name, exact: true }).click();
export const confirmed = async (call) => (await Promise.all([call, press('Confirm')]))[0];
export const log = () => page.getByRole('log').textContent();

/** Playwright keeps every tab visible, so this tells each frame what the browser would. */
export async function setTabHidden(isHidden) {
  for (const frame of page.frames()) {
    await frame.evaluate((value) => {
      Object.defineProperty(document, 'hidden', { value, configurable: true });
      document.dispatchEvent(new Event('visibilitychange'));
    }, isHidden);
  }
}

/** Adds an unsigned key to dev's next fresh launch. Gives a function that says whether it has. */
export async function spoilNextReply() {
  let isSpoilt = false;
  const spoil = async (route) => {
    const reply = await (await route.fetch()).json();
    isSpoilt = true;
    await route.fulfill({ json: { ...reply, vk_unsigned: 1 } });
  };
  await page.route('**/api/launchParams', spoil, { times: 1 });
  return () => isSpoilt;
}

/** The app's frame, once it has sent VKWebAppInit. */
export async function openApp(url, tab = page) {
  await tab.goto(url);
  await tab.getByRole('log').getByText('VKWebAppInit', { exact: true }).waitFor();
  return tab.mainFrame().childFrames()[0];
}
