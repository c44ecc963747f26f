import { Column, Entity, Index, PrimaryGeneratedColumn } from 'typeorm';

@Entity('notes')
export class Note {
  @PrimaryGeneratedColumn() declare id: number;
  @Index('notes_by_text', { unique: true }) @Column('text') declare text: string;
}
