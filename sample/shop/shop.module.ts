import { Module } from '@nestjs/common';
import { DatabaseModule } from '../database/database.module.js';
import { Orders } from './orders.service.js';
import { PaymentsController } from './payments.controller.js';
import { Subscriptions } from './subscriptions.service.js';
import { WalletController } from './wallet.controller.js';

@Module({
  imports: [DatabaseModule],
  controllers: [PaymentsController, WalletController],
  providers: [Orders, Subscriptions],
})
export class ShopModule {}
