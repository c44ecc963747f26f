import { Controller, Module, Post } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { options } from './database/options.js';
import { Note } from './note.entity.js';

@Controller('notes')
class NotesController {
  constructor(private readonly db: DataSource) {}

  /** Gives what the app can read from a failed query. */
  @Post()
  add() {
    return this.db.manager
      .save(Note, { text: 'one' })
      .catch(({ name, message, code, detail, parameters }) => ({
        name,
        message,
        code,
        detail,
        parameters,
      }));
  }
}

@Module({
  imports: [TypeOrmModule.forRootAsync({ useFactory: options })],
  controllers: [NotesController],
})
export class NotesModule {}
