import { ConfigModule } from '@nestjs/config';
import { DataSource } from 'typeorm';
import { options } from './options.js';

void ConfigModule.forRoot();

export default new DataSource(options());
