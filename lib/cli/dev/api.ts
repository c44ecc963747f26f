// What the page cannot do for itself: sign, and reach the back end.
import { connect } from 'node:net';
import { urlToHttpOptions } from 'node:url';
import { DEFAULT_TTL_SECONDS } from '../../core/authenticator.options.js';
import { LANGUAGES, PLATFORMS, ROLES } from '../../core/launch/params.js';
import { readTime } from '../../core/text/values.js';
import { signEmail, signHash, signPhoneNumber } from '../../testing/sign-reply.js';
import { withLaunch } from '../terminal/address.js';
import { isObject } from '../terminal/json.js';
import { asBridgeData, faultOf, launchOf, signerOf } from './launch.js';
import type { Api, Data, Fields, Launch } from './page/protocol.js';
import { platformOf } from './platform.js';
import { Refused } from './refused.js';
import type { Endpoints } from './server.js';
import type { Settings } from './settings.js';
import { Shop } from './shop.js';

type Table = {
  [Name in keyof Api]: (
    fields: Fields,
    body: Data,
    sendDraft: (draft: Api[Name][1]) => void,
  ) => Api[Name][1] | Promise<Api[Name][1]>;
};

const CHOICES = { vk_platform: PLATFORMS, vk_language: LANGUAGES, vk_viewer_group_role: ROLES };
// VK's page passes only the app, vk_ref, the community and the profile on to its API.
const RENEWED = { vk_ts: '', vk_chat_id: '', vk_request_key: '' };
const PROBE_MS = 3000;

export function createApi(settings: Settings): Endpoints {
  const { frontEnd, payments, isLive } = settings;
  const shop = new Shop(settings);
  const table: Table = {
    setup: () => ({
      frontEnd: frontEnd.origin,
      payments: payments && payments.origin + payments.pathname,
      isLive,
      ...settings.currentReplies(),
      fields: settings.fields,
      choices: CHOICES,
    }),
    probe: async () => ({ isUp: await isListening(frontEnd) }),
    launch: (fields) => describe(launchOf(settings, fields), frontEnd),
    launchParams: (fields) => asBridgeData(launchOf(settings, { ...fields, ...RENEWED })),
    phone(fields) {
      const { app, userId } = signerOf(settings, fields);
      const phone_number = `7${String(userId).padStart(10, '0')}`;
      return { ...signPhoneNumber(app, { vk_user_id: userId, phone_number }), is_verified: true };
    },
    email(fields) {
      const { app, userId } = signerOf(settings, fields);
      return signEmail(app, { vk_user_id: userId, email: `user${userId}@example.org` });
    },
    hash(fields, { payload }) {
      const { app, userId } = signerOf(settings, fields);
      if (payload !== undefined && !isText(payload)) throw new Refused('Give payload as text.');
      return signHash(app, { vk_user_id: userId, payload });
    },
    offer(fields, { item, isSubscription }, sendDraft) {
      if (!isText(item) || !item) throw new Refused('Give item, as text.');
      return shop.offer(fields, item, isSubscription === true, sendDraft);
    },
    change: (fields, { id, change, isLate }, sendDraft) =>
      shop.change(fields, id, change, isLate === true, sendDraft),
    sales: (fields) => shop.salesTo(fields),
  };
  return new Map(
    Object.entries(table).map(([name, answer]) => [
      `/api/${name}`,
      (body, sendDraft) => answer(fieldsIn(body), body, sendDraft),
    ]),
  );
}

const isText = (value: unknown): value is string =>
  typeof value === 'string' && value.isWellFormed();

function fieldsIn({ fields = {} }: Data): Fields {
  const isField = ([name, value]: [string, unknown]): boolean =>
    name.startsWith('vk_') && isText(name) && isText(value);
  if (isObject(fields) && Object.entries(fields).every(isField)) return fields as Fields;
  throw new Refused('Give fields as an object of vk_* keys and text.');
}

function describe(query: string, frontEnd: URL): Launch {
  const pairs = new URLSearchParams(query);
  pairs.delete('sign');
  const signedAt = readTime(pairs.get('vk_ts') ?? '')?.getTime() ?? NaN;
  const fields = Object.fromEntries(pairs);
  return {
    ...platformOf(fields.vk_platform),
    address: withLaunch(new URL(frontEnd), query),
    fields,
    isExpired: Date.now() - signedAt > DEFAULT_TTL_SECONDS * 1000,
    problem: faultOf(query, false)?.message,
  };
}

// A frame on another origin does not tell the page whether it has loaded.
function isListening(url: URL): Promise<boolean> {
  const port = Number(url.port || (url.protocol === 'https:' ? 443 : 80));
  const socket = connect({ host: urlToHttpOptions(url).hostname ?? '', port, timeout: PROBE_MS });
  return new Promise<boolean>((resolve) => {
    for (const event of ['connect', 'error', 'timeout']) {
      socket.on(event, () => {
        resolve(event === 'connect');
      });
    }
  }).finally(() => socket.destroy());
}
