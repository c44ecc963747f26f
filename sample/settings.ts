import { existsSync, readFileSync } from 'node:fs';
import { demoApp } from './demo.js';

export interface Settings {
  appId: string;
  appSecret: string;
  port: number;
  /** Digits. Unset, it is an hour. */
  ttlSeconds: string | undefined;
  /** No VK app is configured, so the key is random and the sample may print what it signs. */
  isDemo: boolean;
}

/** Reads the environment, which ConfigModule has merged with `.env`. */
export function readSettings(env: NodeJS.ProcessEnv): Settings {
  const [appId, appSecret, port] = [env.VK_APP_ID, env.VK_APP_SECRET, env.PORT].map((value) =>
    value?.trim(),
  );
  checkEnvFile(env);
  if (port && !(/^\d+$/.test(port) && Number(port) <= 65535)) {
    throw new Error('PORT must be a number from 0 to 65535.');
  }
  if (!/^\s*\d*\s*$/.test(env.VK_TTL_SECONDS ?? '')) {
    throw new Error('VK_TTL_SECONDS must be a number of seconds, such as 3600.');
  }
  if (!/^\s*(?:postgres(?:ql)?:\/\/|$)/.test(env.DATABASE_URL ?? '')) {
    throw new Error('DATABASE_URL must look like postgres://user:password@host:5432/database.');
  }
  // VkAuthModule would refuse it too, but only once the database has started.
  if (appId && !/^0*[1-9]\d*$/.test(appId)) {
    throw new Error("VK_APP_ID must be a number: the app's id in VK.");
  }
  if (appId && !appSecret) throw new Error("Set VK_APP_SECRET too: the app's secure key in VK.");
  if (appSecret && !appId) throw new Error("Set VK_APP_ID too: the app's id in VK.");
  return {
    ...(appId && appSecret ? { appId, appSecret } : demoApp()),
    port: Number(port || 3000),
    ttlSeconds: env.VK_TTL_SECONDS,
    isDemo: !appId,
  };
}

// ConfigModule skips what it cannot parse, and the sample would start as a demo, or keep no data.
function checkEnvFile(env: NodeJS.ProcessEnv): void {
  const text = existsSync('.env') ? readFileSync('.env', 'utf8') : '';
  if (text.includes('\0')) throw new Error('.env is saved as UTF-16. Save it as UTF-8.');
  for (const [name] of text
    .replace(/#.*/g, '')
    .matchAll(/\b(?:VK_APP_ID|VK_APP_SECRET|VK_TTL_SECONDS|DATABASE_URL|SHOP_TEST_GOODS)\b/gi)) {
    const expected = name.toUpperCase();
    if (env[expected] === undefined)
      throw new Error(`In .env, write ${expected}=value on a line of its own.`);
  }
}
