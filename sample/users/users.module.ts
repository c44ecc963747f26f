import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module.js';
import { ProfileController } from './profile.controller.js';
import { Users } from './users.service.js';

@Module({
  imports: [DatabaseModule],
  controllers: [ProfileController],
  providers: [Users],
  exports: [Users],
})
export class UsersModule {}
