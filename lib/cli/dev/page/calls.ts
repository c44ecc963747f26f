// The calls of VK Bridge that have an answer here.
import { consent } from './consent.js';
import { userInfo } from './people.js';
import type { Data } from './protocol.js';
import { hasShop, orderBox, subscriptionBox } from './purchases.js';
import { type Answer, DONE, type Row } from './row.js';
import { ask } from './server.js';
import type { Session } from './session.js';
import { storageGet, storageGetKeys, storageSet } from './storage.js';
import { configOf, resizeWindow, setLocation } from './window.js';

const APPS = ['android', 'ios'] as const;

export const CALLS = new Map(
  Object.entries<Row>({
    SetSupportedHandlers: { answer: supportedHandlers },
    VKWebAppInit: { answer: DONE },
    VKWebAppGetLaunchParams: { answer: (_, { fields }) => ask('launchParams', fields) },
    VKWebAppGetPhoneNumber: { answer: contact('phone', 'phone number') },
    VKWebAppGetEmail: { answer: contact('email', 'e-mail address') },
    VKWebAppCreateHash: { answer: ({ payload }, { fields }) => ask('hash', fields, { payload }) },
    VKWebAppShowOrderBox: { answer: orderBox, isListed: hasShop },
    VKWebAppShowSubscriptionBox: { answer: subscriptionBox, isListed: hasShop },
    VKWebAppGetUserInfo: { answer: userInfo },
    VKWebAppStorageSet: { answer: storageSet },
    VKWebAppStorageGet: { answer: storageGet },
    VKWebAppStorageGetKeys: { answer: storageGetKeys },
    VKWebAppGetConfig: { answer: (_, session) => configOf(session) },
    VKWebAppSetLocation: { answer: setLocation },
    VKWebAppResizeWindow: { answer: resizeWindow, on: ['web'] },
    VKWebAppSetViewSettings: { answer: DONE, on: APPS },
    VKWebAppSetSwipeSettings: { answer: DONE, on: ['ios'] },
    VKWebAppEnableSwipeBack: { answer: DONE, on: APPS },
    VKWebAppDisableSwipeBack: { answer: DONE, on: APPS },
    VKWebAppCopyText: { answer: DONE },
  }),
);

function supportedHandlers(_: Data, session: Session): Data {
  const own = [...CALLS]
    .filter(
      ([, { on, isListed }]) =>
        (on?.includes(session.launch.device) ?? true) && (isListed?.(session) ?? true),
    )
    .map(([name]) => name);
  return { supportedHandlers: [...new Set([...own, ...Object.keys(session.setup.replies)])] };
}

function contact(kind: 'phone' | 'email', words: string): Answer {
  return async (_, { fields }) => {
    await consent(`Share your ${words}?`, 'The app gets a made-up one, with a real signature.');
    return ask(kind, fields);
  };
}
