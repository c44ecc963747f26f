import { Module } from '@nestjs/common';
import { ConfigModule, ConfigService } from '@nestjs/config';
import { VkAuthModule } from 'nestjs-vk-auth';
import { ApiController } from './api.controller.js';
import { readSettings, type Settings } from './settings.js';

@Module({
  imports: [
    ConfigModule.forRoot({ isGlobal: true, load: [() => readSettings(process.env)] }),
    VkAuthModule.forRootAsync({
      inject: [ConfigService],
      useFactory: (config: ConfigService<Settings, true>) => ({
        appId: config.get<string>('appId'),
        appSecret: config.get<string>('appSecret'),
      }),
    }),
  ],
  controllers: [ApiController],
})
export class AppModule {}
