// The calls of VK Bridge that have an answer here.
import { consent } from './consent.js';
import { userInfo } from './people.js';
import type { Data } from './protocol.js';
import { orderBox, subscriptionBox, whyNoShop } from './purchases.js';
import { ask } from './server.js';
import type { Session } from './session.js';
import { storageGet, storageGetKeys, storageSet } from './storage.js';
import { configOf, resizeWindow, setLocation } from './window.js';

/** Gives the reply's data. What it throws is a failure: code 1, unless it is a `BridgeFailure`. */
type Call = (params: Data, session: Session) => Data | Promise<Data>;

const done = (): Data => ({ result: true });

export const CALLS = new Map(
  Object.entries<Call>({
    SetSupportedHandlers: supportedHandlers,
    VKWebAppInit: done,
    VKWebAppGetConfig: (_, session) => configOf(session),
    VKWebAppGetUserInfo: userInfo,
    VKWebAppGetLaunchParams: (_, { fields }) => ask('launchParams', fields),
    VKWebAppGetPhoneNumber: contact('phone', 'phone number'),
    VKWebAppGetEmail: contact('email', 'e-mail address'),
    VKWebAppCreateHash: ({ payload }, { fields }) => ask('hash', fields, { payload }),
    VKWebAppShowOrderBox: orderBox,
    VKWebAppShowSubscriptionBox: subscriptionBox,
    VKWebAppStorageSet: storageSet,
    VKWebAppStorageGet: storageGet,
    VKWebAppStorageGetKeys: storageGetKeys,
    VKWebAppSetLocation: setLocation,
    VKWebAppResizeWindow: resizeWindow,
    VKWebAppSetViewSettings: done,
    VKWebAppSetSwipeSettings: done,
    VKWebAppEnableSwipeBack: done,
    VKWebAppDisableSwipeBack: done,
    VKWebAppCopyText: done,
  }),
);

function supportedHandlers(_: Data, session: Session): Data {
  const unsold: Call[] = whyNoShop(session) ? [orderBox, subscriptionBox] : [];
  const own = [...CALLS].filter(([, call]) => !unsold.includes(call)).map(([name]) => name);
  return { supportedHandlers: [...new Set([...own, ...Object.keys(session.setup.replies)])] };
}

function contact(kind: 'phone' | 'email', words: string): Call {
  return async (_, { fields }) => {
    await consent(`Share your ${words}?`, 'The app gets a made-up one, with a real signature.');
    return ask(kind, fields);
  };
}
