// The calls of VK Bridge that have an answer here.
import { consent } from './consent.js';
import { BridgeFailure } from './failure.js';
import { FIXED_CALLS, NO_AD } from './fixed-calls.js';
import { getFriends, share, userInfo } from './people.js';
import { addToFavorites, allowedScopes, authToken, setNotifications } from './permissions.js';
import type { Data } from './protocol.js';
import { hasShop, orderBox, subscriptionBox } from './purchases.js';
import { type Answer, isOnPlatform, type Note, type Row } from './row.js';
import { ask } from './server.js';
import type { Session } from './session.js';
import { storageGet, storageGetKeys, storageSet } from './storage.js';
import { configOf, hideBanner, resizeWindow, setLocation, showBanner } from './window.js';

export const CALLS = new Map(
  Object.entries<Row>({
    ...FIXED_CALLS,
    SetSupportedHandlers: { answer: supportedHandlers, events: { result: 'SetSupportedHandlers' } },
    VKWebAppGetLaunchParams: { answer: launchParams },
    VKWebAppGetPhoneNumber: { answer: contact('phone', 'phone number') },
    VKWebAppGetEmail: { answer: contact('email', 'e-mail address') },
    VKWebAppCreateHash: { answer: ({ payload }, { fields }) => ask('hash', fields, { payload }) },
    VKWebAppShowOrderBox: { answer: orderBox, isListed: hasShop },
    VKWebAppShowSubscriptionBox: { answer: subscriptionBox, isListed: hasShop },
    VKWebAppAllowNotifications: { asks: true, answer: setNotifications(true) },
    VKWebAppDenyNotifications: { answer: setNotifications(false) },
    VKWebAppAddToFavorites: { asks: true, answer: addToFavorites },
    VKWebAppGetAuthToken: {
      asks: true,
      answer: authToken,
      note: "The token is made up, and VK's API would refuse it.",
      events: { result: 'VKWebAppAccessTokenReceived', failed: 'VKWebAppAccessTokenFailed' },
    },
    VKWebAppCheckAllowedScopes: { answer: allowedScopes },
    VKWebAppCallAPIMethod: {
      answer: callApi,
      note: 'It is in --replies.',
      isListed: ({ setup }) => Object.keys(setup.replies.api).length > 0,
    },
    VKWebAppGetUserInfo: { answer: userInfo },
    VKWebAppGetFriends: { asks: true, answer: getFriends },
    VKWebAppShare: { asks: true, answer: share },
    VKWebAppStorageSet: { answer: storageSet },
    VKWebAppStorageGet: { answer: storageGet },
    VKWebAppStorageGetKeys: { answer: storageGetKeys },
    VKWebAppGetConfig: { answer: (_, session) => configOf(session) },
    VKWebAppSetLocation: { answer: setLocation },
    VKWebAppResizeWindow: { on: ['web'], answer: resizeWindow },
    VKWebAppShowBannerAd: { answer: showBanner, note: NO_AD },
    VKWebAppCheckBannerAd: { answer: (_, { banner }) => banner ?? { result: false } },
    VKWebAppHideBannerAd: { answer: hideBanner },
    VKWebAppGetClientVersion: {
      answer: (_, { launch }) => ({ platform: launch.device, version: '0.0' }),
    },
    VKWebAppClose: {
      answer: ({ status, payload }) => ({ status, payload }),
      note: 'VK would now close the app.',
    },
  }),
);

function launchParams(_: Data, { fields, launch }: Session, note: Note): Promise<Data> {
  if (launch.fields.vk_chat_id ?? launch.fields.vk_request_key) {
    note(
      'A fresh launch has no vk_chat_id and no vk_request_key. That is our reading of VK, so save them from the first request.',
    );
  }
  return ask('launchParams', fields);
}

function supportedHandlers(_: Data, session: Session): Data {
  const own = [...CALLS]
    .filter(([, row]) => isOnPlatform(row, session) && (row.isListed?.(session) ?? true))
    .map(([name]) => name);
  return {
    supportedHandlers: [...new Set([...own, ...Object.keys(session.setup.replies.bridge)])],
  };
}

function callApi({ method }: Data, { setup: { replies } }: Session): Data {
  const name = String(method);
  if (Object.hasOwn(replies.api, name)) return { response: replies.api[name] };
  throw new BridgeFailure(
    6,
    `dev imitates none of VK's API. Add the key "${name}" to the file of --replies.`,
  );
}

function contact(kind: 'phone' | 'email', words: string): Answer {
  return async (_, session, note) => {
    const { device, isOdnoklassniki } = session.launch;
    if (
      (device === 'mobile-web' && kind === 'phone') ||
      (device === 'android' && isOdnoklassniki)
    ) {
      note('VK does not list this call on this platform, so be ready for it to fail there.');
    }
    await consent(
      session,
      `Share your ${words}?`,
      'The app gets a made-up one, with a real signature.',
    );
    return ask(kind, session.fields);
  };
}
