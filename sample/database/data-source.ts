// For TypeORM's command line, which runs on the built app.
import { ConfigModule } from '@nestjs/config';
import { DataSource } from 'typeorm';
import { migrations, migrationsTableName } from './migrations.js';

void ConfigModule.forRoot(); // Loads .env.
const connectionString = process.env.DATABASE_URL?.trim();
if (!connectionString) throw new Error('Set DATABASE_URL.');

export default new DataSource({
  type: 'postgres',
  extra: { connectionString },
  entities: ['dist/**/*.entity.js', 'build/sample/**/*.entity.js'],
  migrations,
  migrationsTableName,
  migrationsTransactionMode: 'each',
});
