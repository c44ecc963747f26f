import type { MigrationInterface, QueryRunner } from 'typeorm';
import { Member } from '../member.entity.js';
import { Note } from '../note.entity.js';

class Notes1750000000000 implements MigrationInterface {
  name = 'Notes1750000000000';
  transaction = false;

  async up(runner: QueryRunner) {
    await runner.query('CREATE TABLE users (id serial PRIMARY KEY, vk_id bigint NOT NULL UNIQUE)');
    await runner.query('CREATE TABLE notes (id serial PRIMARY KEY, text text NOT NULL)');
    await runner.query('CREATE UNIQUE INDEX CONCURRENTLY notes_by_text ON notes (text)');
    await runner.query("INSERT INTO notes (text) VALUES ('one')");
  }

  async down(runner: QueryRunner) {
    await runner.query('DROP TABLE notes, users');
  }
}

export const options = () => ({
  type: 'postgres' as const,
  url: process.env.DATABASE_URL,
  entities: [Member, Note],
  migrations: [Notes1750000000000],
  migrationsTransactionMode: 'each' as const,
});
