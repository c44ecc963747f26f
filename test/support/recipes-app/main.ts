// The test that forks this can break the shop, and read what Sentry would have been sent.
import './instrument.js';
import { NestFactory } from '@nestjs/core';
import { flush } from '@sentry/nestjs';
import { AppModule } from './app.module.js';
import { envelopes } from './envelopes.js';
import { Orders } from './shop/orders.service.js';
import { Wallets } from './shop/wallets.service.js';
import { setUpSwagger } from './swagger.js';

async function bootstrap() {
  const app = await NestFactory.create(AppModule);
  setUpSwagger(app);
  await app.listen(0, '127.0.0.1');
  process.on('message', async ({ crash }: { crash?: string }) => {
    const fail = () => Promise.reject(new Error(crash));
    if (crash) {
      Object.assign(app.get(Orders), { apply: fail });
      Object.assign(app.get(Wallets), { coinsOf: fail });
    }
    await flush();
    process.send?.(envelopes);
  });
  process.send?.(await app.getUrl());
}
void bootstrap();
