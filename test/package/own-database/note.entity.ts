import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity('notes')
export class Note {
  @PrimaryGeneratedColumn() declare id: number;
  @Column('text', { unique: true }) declare text: string;
}
