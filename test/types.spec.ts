// What must compile in a user's project, and what must not.
import { mkdirSync, writeFileSync } from 'node:fs';
import { problemsIn } from './support/compile.js';

function compile(name, code) {
  mkdirSync('build/types', { recursive: true });
  writeFileSync(`build/types/${name}.ts`, code);
  return problemsIn([`build/types/${name}.ts`]);
}

test('signPayment gives the type that it is asked for, and otherwise the union', () => {
  const code = `
    import type * as vk from 'nestjs-vk-auth/payments';
    import { type SignedPayment, signPayment } from 'nestjs-vk-auth/testing';
    const app = { appId: 1, appSecret: 'key' };

    const order: vk.VkOrderStatusChange = signPayment(app, { notification_type: 'order_status_change', order_id: 1 }).payment;
    const change: vk.VkSubscriptionStatusChange = signPayment(app, { notification_type: 'subscription_status_change_test' }).payment;
    // @ts-expect-error
    const question: vk.VkOrderStatusChange = signPayment(app, { notification_type: 'get_item' }).payment;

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

test('@VkUser takes a key, pipes or both', () => {
  const code = `
    import { ParseIntPipe, type PipeTransform } from '@nestjs/common';
    import { VkUser } from 'nestjs-vk-auth';
    const pipes: PipeTransform[] = [];
    export const all = [VkUser(), VkUser('id'), VkUser('id', ParseIntPipe), VkUser(ParseIntPipe), VkUser(...pipes)];`;
  expect(compile('user', code)).toEqual([]);
}, 60_000);
