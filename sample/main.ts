import { fileURLToPath } from 'node:url';
import { ConsoleLogger } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import type { Response } from 'express';
import { AppModule } from './app.module.js';
import { demoInstructions, devCommand } from './demo.js';
import type { Settings } from './settings.js';

// This file runs from build/sample.
const PAGE = fileURLToPath(new URL('../../sample/public', import.meta.url));
const folderOf = (name: string): string => fileURLToPath(new URL('.', import.meta.resolve(name)));

async function start(): Promise<void> {
  // Only warnings while it boots, so that a bad setting is one line and not a stack trace.
  const ignore = (): void => undefined;
  const warn = (message: string): void => {
    console.log(message);
  };
  const error = (message: string, _stack: unknown, context: unknown): void => {
    if (context === 'TypeOrmModule') warn(message); // It is waiting for the database.
  };
  const app = await NestFactory.create<NestExpressApplication>(AppModule, {
    logger: { log: ignore, error, warn },
    abortOnError: false,
  });
  app.useStaticAssets(PAGE);
  app.useStaticAssets(folderOf('@vkontakte/vk-bridge'), { prefix: '/vk-bridge' });
  app.useStaticAssets(folderOf('nestjs-vk-auth/client'), { prefix: '/vk-client' });
  const config = app.get<ConfigService<Settings, true>>(ConfigService);
  const isDemo = config.get<boolean>('isDemo');
  if (isDemo) process.env.SHOP_TEST_GOODS ??= 'true'; // A local VK makes test orders.
  app.use('/dev-command', async (_: unknown, response: Response) => {
    response.type('text').send(devCommand(await app.getUrl(), isDemo));
  });
  await app.listen(config.get<number>('port'), '127.0.0.1');
  app.useLogger(new ConsoleLogger({ logLevels: ['error', 'warn', 'debug'] }));

  const url = await app.getUrl();
  const vk = { appId: config.get<string>('appId'), appSecret: config.get<string>('appSecret') };
  console.log(isDemo ? demoInstructions(vk, url) : `Serving VK app ${vk.appId} at ${url}`);
}

start().catch((error: unknown) => {
  const hint = (error as NodeJS.ErrnoException).code === 'EADDRINUSE' ? '. Set another PORT.' : '';
  console.error(`The sample cannot start. ${(error as Error).message}${hint}`);
  process.exit(1);
});
