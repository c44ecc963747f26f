// An app that awaits something before it listens, and so subscribes during Redis's handshake.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { WebSocketGateway, WebSocketServer } from '@nestjs/websockets';
import type { Server } from 'socket.io';
import { RedisIoAdapter } from './redis-io.adapter.js';

@WebSocketGateway()
class Gateway {
  @WebSocketServer() declare server: Server;
}

@Module({ providers: [Gateway] })
class RoomsModule {}

async function bootstrap() {
  const app = await NestFactory.create(RoomsModule);
  const adapter = new RedisIoAdapter(app);
  app.useWebSocketAdapter(adapter);
  await new Promise((connected) => adapter['subscriber'].once('connect', connected));
  await app.listen(0, '127.0.0.1');
  const { server } = app.get(Gateway);
  server.on('hello', () => process.send?.('heard'));
  setInterval(() => server.serverSideEmit('hello'), 50);
}
void bootstrap();
