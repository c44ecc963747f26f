import { Logger, Module, type OnModuleInit } from '@nestjs/common';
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
    // A wrong setting stops the start here, and not the first request.
    if (modesThatCount().includes(true) && process.env.NODE_ENV === 'production') {
      new Logger('Shop').warn(
        'SHOP_TEST_GOODS is true in production, so free test orders give real goods. Unset it.',
      );
    }
  }
}
