import { setTimeout as sleep } from 'node:timers/promises';
import { APP_GUARD } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { VkLaunchGuard } from 'nestjs-vk-auth';
import request from 'supertest';

export const ADAPTERS = ['express', 'fastify'];

export const GLOBAL_GUARD = { provide: APP_GUARD, useClass: VkLaunchGuard };

/** Makes Nest build a module's guard after every registration is ready. */
export const SLOW_PROVIDER = { provide: 'SLOW', useFactory: () => sleep(20) };

/** An interceptor that holds a call between its guard and its handler, so that others overtake it. */
export const slow = { intercept: async (_, next) => (await sleep(20), next.handle()) };

/** Boots a real app on 127.0.0.1, and collects its log. */
export async function boot(
  metadata,
  {
    adapter = 'express',
    appOptions = {},
    prepare = undefined,
    override = (builder) => builder,
  } = {},
) {
  const logs = [];
  const levels = ['log', 'error', 'warn', 'debug', 'verbose'];
  const logger = Object.fromEntries(
    levels.map((level) => [
      level,
      (...parts) =>
        isSlownessWarning(parts[0]) || logs.push({ level, text: parts.map(String).join(' ') }),
    ]),
  );
  const module = await override(Test.createTestingModule(metadata)).setLogger(logger).compile();
  const app =
    adapter === 'fastify'
      ? module.createNestApplication(new FastifyAdapter(), appOptions)
      : module.createNestApplication(appOptions);
  await prepare?.(app);
  await app.listen(0, '127.0.0.1').catch(async (error) => {
    await app.close().catch(() => undefined);
    throw error;
  });
  const url = await app.getUrl();
  return {
    app,
    url,
    logged: (level) =>
      logs.filter((line) => !level || line.level === level).map((line) => line.text),
    get: (path, launch) => request(url).get(path).set(headersOf(launch)),
    close: () => app.close(),
  };
}

export const headersOf = (launch) => (launch ? { authorization: launch.authorization } : {});

/** Nest 10 warns of its own slowness on a busy machine. */
export const isSlownessWarning = (text) => /ms to serialize/.test(String(text));
