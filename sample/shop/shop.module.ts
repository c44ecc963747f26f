import { Module, type OnModuleInit } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { DatabaseModule } from '../database/database.module.js';
import { Order } from './order.entity.js';
import { Orders } from './orders.service.js';
import { PaymentsController } from './payments.controller.js';
import { Subscription } from './subscription.entity.js';
import { Subscriptions } from './subscriptions.service.js';
import { WalletController } from './wallet.controller.js';
import { Wallet } from './wallet.entity.js';

@Module({
  imports: [DatabaseModule, TypeOrmModule.forFeature([Order, Subscription, Wallet])],
  controllers: [PaymentsController, WalletController],
  providers: [Orders, Subscriptions],
})
export class ShopModule implements OnModuleInit {
  constructor(private readonly db: DataSource) {}

  /** Beside that table's shop, this one would show empty wallets and grant its orders again. */
  async onModuleInit(): Promise<void> {
    const found = await this.db.query<unknown[]>(`SELECT FROM pg_attribute
      WHERE attrelid = to_regclass('vk_order') AND attname = 'orderId'`);
    if (found.length === 0) return;
    throw new Error("The table vk_order holds another shop's orders. Run sample/carry-over.sql.");
  }
}
