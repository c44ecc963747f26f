import { Module } from '@nestjs/common';
import { ConfigModule } from '@nestjs/config';
import { Database } from './database.service.js';

@Module({ imports: [ConfigModule], providers: [Database], exports: [Database] })
export class DatabaseModule {}
