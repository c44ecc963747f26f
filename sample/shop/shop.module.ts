import { Module, type OnModuleInit } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Order } from './order.entity.js';
import { Orders } from './orders.service.js';
import { PaymentsController } from './payments.controller.js';
import { Subscription } from './subscription.entity.js';
import { Subscriptions } from './subscriptions.service.js';
import { modesThatCount } from './test-goods.js';
import { VipGuard } from './vip.guard.js';
import { WalletController } from './wallet.controller.js';
import { Wallet } from './wallet.entity.js';
import { Wallets } from './wallets.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([Order, Subscription, Wallet])],
  controllers: [PaymentsController, WalletController],
  providers: [Orders, Subscriptions, VipGuard, Wallets],
  exports: [Orders, Subscriptions, VipGuard, Wallets],
})
export class ShopModule implements OnModuleInit {
  onModuleInit(): void {
    modesThatCount(); // A wrong setting stops the start, and not the first request.
  }
}
