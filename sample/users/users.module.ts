import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DatabaseModule } from '../database/database.module.js';
import { ProfileController } from './profile.controller.js';
import { UserEntity } from './user.entity.js';
import { Users } from './users.service.js';

@Module({
  imports: [DatabaseModule, TypeOrmModule.forFeature([UserEntity])],
  controllers: [ProfileController],
  providers: [Users],
  exports: [Users],
})
export class UsersModule {}
