// What must compile in a user's project, and what must not.
import { mkdirSync, writeFileSync } from 'node:fs';
import { problemsIn } from '../support/compile.js';

function compile(name, code) {
  mkdirSync('build/types', { recursive: true });
  writeFileSync(`build/types/${name}.ts`, code);
  return problemsIn([`build/types/${name}.ts`]);
}

test("signPayment's result serves as the type that it is asked for, and is otherwise the union", () => {
  const code = `
    import type * as vk from 'nestjs-vk-auth/payments';
    import { type SignedPayment, signPayment } from 'nestjs-vk-auth/testing';
    const app = { appId: 1, appSecret: 'key' };

    const order: vk.VkOrderStatusChange = signPayment(app, { notification_type: 'order_status_change', order_id: 1 }).payment;
    const change: vk.VkSubscriptionStatusChange = signPayment(app, { notification_type: 'subscription_status_change_test' }).payment;
    const signed: SignedPayment<vk.VkOrderStatusChange> = signPayment(app, { notification_type: 'order_status_change_test' });
    const id: number = signPayment<'order_status_change'>(app, { notification_type: 'order_status_change' }).payment.order_id;
    const status: string = signPayment(app, { notification_type: 'subscription_status_change' }).payment.status;
    // @ts-expect-error
    signed.payment.subscription_id;
    // @ts-expect-error
    const unknown: vk.VkOrderStatusChange = signPayment(app).payment;

    const all: SignedPayment[] = [
      signPayment(app, { notification_type: 'order_status_change' }),
      signPayment(app, { notification_type: 'unknown' }),
      signPayment(app, { notification_type: undefined }),
    ];
    const helper = (fields: Parameters<typeof signPayment>[1]): ReturnType<typeof signPayment> => signPayment(app, fields);
    for (const { payment } of [signPayment(app), helper({}), signPayment(app, { notification_type: String(1) })]) {
      if (payment.notification_type === 'get_item') payment.item.trim();
    }
    const { payment } = signPayment(app, JSON.parse(''));
    if (payment.notification_type === 'subscription_status_change') payment.item_id.trim();`;
  expect(compile('payments', code)).toEqual([]);
}, 60_000);

test("signPayment's result serves as the union too, where a type is named", () => {
  const code = `
    import type { VkPaymentNotification } from 'nestjs-vk-auth/payments';
    import { type SignedPayment, signPayment } from 'nestjs-vk-auth/testing';
    const app = { appId: 1, appSecret: 'key' };
    declare const other: SignedPayment;

    let signed = signPayment(app, { notification_type: 'get_item' });
    signed = signPayment(app, { notification_type: 'subscription_status_change' });
    signed = signPayment(app);
    signed = other;
    let { payment } = signPayment(app, { notification_type: 'order_status_change' });
    if (payment.notification_type === 'get_item') payment.item.trim();
    switch (payment.notification_type) {
      case 'subscription_status_change':
        payment.item_id.trim();
    }
    payment = signPayment(app, { notification_type: 'get_subscription' }).payment;
    payment = other.payment satisfies VkPaymentNotification;`;
  expect(compile('union', code)).toEqual([]);
}, 60_000);

test('@VkUser takes a key, pipes or both', () => {
  const code = `
    import { ParseIntPipe, type PipeTransform } from '@nestjs/common';
    import { VkUser } from 'nestjs-vk-auth';
    const pipes: PipeTransform[] = [];
    export const all = [VkUser(), VkUser('id'), VkUser('id', ParseIntPipe), VkUser(ParseIntPipe), VkUser(...pipes)];`;
  expect(compile('user', code)).toEqual([]);
}, 60_000);
