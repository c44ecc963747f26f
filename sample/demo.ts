// What the sample does when it has no VK app: it makes up a key, and says how to play VK's side.
import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { signLaunch } from 'nestjs-vk-auth/testing';

interface App {
  appId: string;
  appSecret: string;
}

// In a file, so that the command line and other processes can sign with a key that is never shown.
const FILE = '.env.demo';
const APP_ID = '51234567';
const USER_ID = 1001;

export function demoApp(): App {
  const text = `VK_APP_ID=${APP_ID}\nVK_APP_SECRET=${randomBytes(15).toString('base64url')}\n`;
  try {
    writeFileSync(FILE, text, { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
  const [, appId, appSecret] =
    /^VK_APP_ID=(\d+)\s+VK_APP_SECRET=([\w-]+)\s*$/.exec(readFileSync(FILE, 'utf8')) ?? [];
  if (appId && appSecret) return { appId, appSecret };
  throw new Error(`${FILE} has been changed. Delete it, and put your own settings in .env.`);
}

/** Starts a local VK around the sample. */
export const devCommand = (url: string, isDemo: boolean): string =>
  `npx --no nestjs-vk-auth dev ${url} --payments /vk/payments${isDemo ? ` --env ${FILE}` : ''}`;

export function demoInstructions(app: App, url: string): string {
  const { authorization } = signLaunch(app, { vk_user_id: USER_ID });
  return `Demo with a random key, kept in ${FILE}. Call the API as user ${USER_ID}, for an hour:

curl -H "Authorization: ${authorization}" ${url}/me

To use the shop, run this in a second terminal in this folder, and open the address that it prints:

${devCommand(url, true)}
`;
}
