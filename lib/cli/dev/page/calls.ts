// The calls of VK Bridge that have an answer here.
import { chosen, editAddress } from './address.js';
import { consent } from './consent.js';
import type { Data } from './protocol.js';
import { orderBox, subscriptionBox, whyNoShop } from './purchases.js';
import { ask } from './server.js';
import type { Session } from './session.js';
import { storageGet, storageGetKeys, storageSet } from './storage.js';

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

export function configOf({ launch, frame }: Session): Data {
  const appearance = chosen('theme') ?? 'light';
  return {
    app_id: launch.fields.vk_app_id,
    appearance,
    scheme: appearance === 'dark' ? 'space_gray' : 'bright_light',
    viewport_width: frame.clientWidth,
    viewport_height: frame.clientHeight,
    api_host: 'api.vk.ru',
  };
}

function contact(kind: 'phone' | 'email', words: string): Call {
  return async (_, { fields }) => {
    await consent(`Share your ${words}?`, 'The app gets a made-up one, with a real signature.');
    return ask(kind, fields);
  };
}

function userInfo({ user_id }: Data, { launch }: Session): Data {
  const id = Number(user_id ?? launch.fields.vk_user_id);
  if (!Number.isSafeInteger(id) || id < 1) throw new Error("The user's id cannot be read.");
  const picture =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8" style="background:hsl(${(id * 47) % 360} 55% 55%)">` +
    '<g fill="#fff"><circle cx="4" cy="3.1" r="1.4"/><circle cx="4" cy="8" r="3"/></g></svg>';
  const photo = `data:image/svg+xml;base64,${btoa(picture)}`;
  return {
    id,
    first_name: 'User',
    last_name: String(id),
    sex: 0,
    city: { id: 1, title: 'Test City' },
    country: { id: 1, title: 'Test Country' },
    photo_100: photo,
    photo_200: photo,
  };
}

function setLocation({ location }: Data): Data {
  if (typeof location !== 'string') throw new Error('Give location as text.');
  editAddress((url) => (url.hash = location));
  return done();
}

function resizeWindow(params: Data, { frame }: Session): Data {
  const { width = frame.clientWidth, height = frame.clientHeight } = params;
  if (typeof width !== 'number' || typeof height !== 'number') {
    throw new Error('Give width and height as numbers.');
  }
  if (frame.className === 'desktop') {
    Object.assign(frame.style, { width: `${width}px`, height: `${height}px` });
  }
  return { width, height };
}
