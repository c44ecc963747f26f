import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConsoleLogger } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { signLaunch } from 'nestjs-vk-auth/testing';
import { AppModule } from './app.module.js';
import type { Settings } from './settings.js';

// This file runs from build/sample.
const PAGE = fileURLToPath(new URL('../../sample/public', import.meta.url));
const BRIDGE = dirname(createRequire(import.meta.url).resolve('@vkontakte/vk-bridge'));

async function start(): Promise<void> {
  // Quiet while it boots, so that a bad setting is one line and not a stack trace.
  const app = await NestFactory.create<NestExpressApplication>(AppModule, {
    logger: false,
    abortOnError: false,
  });
  app.useStaticAssets(PAGE);
  app.useStaticAssets(BRIDGE, { prefix: '/vk-bridge' });
  const config = app.get<ConfigService<Settings, true>>(ConfigService);
  await app.listen(config.get<number>('port'), '127.0.0.1');
  // A list of levels would not undo logger: false.
  app.useLogger(new ConsoleLogger({ logLevels: ['error', 'warn', 'debug'] }));

  const url = await app.getUrl();
  const appId = config.get<string>('appId');
  if (!config.get<boolean>('isDemo')) {
    console.log(`Serving VK app ${appId} at ${url}`);
    return;
  }
  const { query, authorization } = signLaunch(
    { appId, appSecret: config.get<string>('appSecret') },
    { vk_user_id: 1001, vk_group_id: 2002, vk_viewer_group_role: 'admin' },
  );
  console.log(`Demo with a random key. This launch of user 1001 lasts an hour. Call the API:

curl -H "Authorization: ${authorization}" ${url}/me

Or open the page:

${url}/?${query}
`);
}

start().catch((error: unknown) => {
  const hint = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? '. Set another PORT.' : '';
  console.error(`The sample cannot start. ${(error as Error).message}${hint}`);
  process.exit(1);
});
