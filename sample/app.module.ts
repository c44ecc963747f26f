import { Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { VkAuthModule } from 'nestjs-vk-auth';
import { ApiController } from './api.controller.js';
import { DatabaseModule } from './database/database.module.js';
import { EmbeddedDatabaseModule } from './embedded-database/embedded-database.module.js';
import { GameController } from './game.controller.js';
import { readSettings, type Settings } from './settings.js';
import { ShopModule } from './shop/shop.module.js';
import { UsersModule } from './users/users.module.js';
import { accountOf, Users } from './users/users.service.js';

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, load: [() => readSettings(process.env)] }),
    VkAuthModule.forRootAsync({
      imports: [UsersModule],
      inject: [ConfigService, Users],
      useFactory: (config: ConfigService<Settings, true>, users: Users) => ({
        appId: config.get<string>('appId'),
        appSecret: config.get<string>('appSecret'),
        ttlSeconds: config.get<string>('ttlSeconds'),
        loadUser: (launch) => users.load(accountOf(launch)),
      }),
    }),
    DatabaseModule,
    EmbeddedDatabaseModule,
    UsersModule,
    ShopModule,
  ],
  controllers: [ApiController, GameController],
})
export class AppModule {}
