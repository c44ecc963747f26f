// One process of an app that has only DatabaseModule.
import { NestFactory } from '@nestjs/core';
import { DatabaseModule } from './vk-database/database.module.js';

void NestFactory.createApplicationContext(DatabaseModule).then((app) => app.close());
