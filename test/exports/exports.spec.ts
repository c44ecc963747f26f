import * as main from 'nestjs-vk-auth';
import * as client from 'nestjs-vk-auth/client';
import * as payments from 'nestjs-vk-auth/payments';
import * as testing from 'nestjs-vk-auth/testing';

// Every name here is a promise to users: add with care, and never remove.
test('the public surface', () => {
  expect(Object.keys(main).sort()).toEqual([
    'InvalidInitDataError',
    'VkAuthModule',
    'VkGroupRole',
    'VkLaunch',
    'VkLaunchException',
    'VkLaunchGuard',
    'VkMiniAppAuthenticator',
    'VkOptional',
    'VkPublic',
    'VkRequired',
    'VkSocketAuth',
    'VkUser',
    'getVkLaunch',
  ]);
  expect(Object.keys(client).sort()).toEqual(['connectVkSocket', 'createVkClient']);
  expect(Object.keys(payments).sort()).toEqual(['VkPayment', 'VkPaymentError', 'VkPaymentWebhook']);
  expect(Object.keys(testing).sort()).toEqual([
    'fakeVkGuard',
    'signEmail',
    'signHash',
    'signLaunch',
    'signPayment',
    'signPhoneNumber',
  ]);
});
