import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConsoleLogger } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { AppModule } from './app.module.js';
import { Database } from './database/database.service.js';
import { demoInstructions } from './demo.js';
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
  const vk = { appId: config.get<string>('appId'), appSecret: config.get<string>('appSecret') };
  const storage = app.get(Database).isEmbedded
    ? 'The database is embedded, and its data is not kept. Set DATABASE_URL to use a server.\n'
    : '';
  const usage = config.get<boolean>('isDemo')
    ? demoInstructions(vk, url)
    : `Serving VK app ${vk.appId} at ${url}`;
  console.log(storage + usage);
}

start().catch((error: unknown) => {
  const hint = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? '. Set another PORT.' : '';
  console.error(`The sample cannot start. ${(error as Error).message}${hint}`);
  process.exit(1);
});
