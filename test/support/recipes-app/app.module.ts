// Every recipe, wired as the manual says. It is copied into an app's src, beside them.
import { CacheModule } from '@nestjs/cache-manager';
import { Module } from '@nestjs/common';
import { APP_FILTER, APP_GUARD, APP_INTERCEPTOR } from '@nestjs/core';
import { JwtModule } from '@nestjs/jwt';
import { ThrottlerGuard } from '@nestjs/throttler';
import { SentryGlobalFilter, SentryModule } from '@sentry/nestjs/setup';
import { LoggerModule } from 'nestjs-pino';
import { VkAuthModule } from 'nestjs-vk-auth';
import { AdminModule } from './admin.js';
import { DatabaseModule } from './database/database.module.js';
import { EmbeddedDatabaseModule } from './embedded-database/embedded-database.module.js';
import { getCredential } from './get-credential.js';
import { HealthModule } from './health.js';
import { pinoHttp } from './logging.js';
import { RefusalCounter } from './refusal-counter.js';
import { appsOf } from './rotation.js';
import { LaunchOrTokenGuard, SessionController } from './session.js';
import { ShopModule } from './shop/shop.module.js';
import { throttling } from './throttling.js';
import { UserCacheInterceptor } from './user-cache.js';
import { UsersModule } from './users/users.module.js';
import { accountOf, Users } from './users/users.service.js';

@Module({
  imports: [
    SentryModule.forRoot(),
    VkAuthModule.forRootAsync({
      imports: [UsersModule],
      inject: [Users],
      useFactory: (users: Users) => ({
        apps: appsOf(process.env),
        getCredential,
        loadUser: (launch) => users.load(accountOf(launch)),
      }),
    }),
    DatabaseModule,
    EmbeddedDatabaseModule,
    UsersModule,
    ShopModule,
    HealthModule,
    AdminModule,
    JwtModule.register({ secret: 'own-secret' }),
    CacheModule.register(),
    LoggerModule.forRoot({ pinoHttp }),
    throttling,
  ],
  controllers: [SessionController],
  providers: [
    { provide: APP_FILTER, useClass: SentryGlobalFilter },
    { provide: APP_FILTER, useClass: RefusalCounter },
    { provide: APP_GUARD, useClass: LaunchOrTokenGuard },
    { provide: APP_GUARD, useClass: ThrottlerGuard },
    { provide: APP_INTERCEPTOR, useClass: UserCacheInterceptor },
  ],
})
export class AppModule {}
