// The app's frame and its surroundings.
import { editAddress, theme } from './address.js';
import type { Data } from './protocol.js';
import { type Answer, DONE, type Note } from './row.js';
import type { Session } from './session.js';

const SIZES = { width: [600, 1000], height: [500, 10_000] } as const;

export function configOf({ launch: { fields, device }, frame }: Session): Data {
  const appearance = theme();
  const phoneScheme = appearance === 'dark' ? 'space_gray' : 'bright_light';
  const scheme = device === 'web' ? `vkcom_${appearance}` : phoneScheme;
  // On a desktop the frame is a part of VK's page, and the viewport is that page's.
  const [viewport_width, viewport_height] =
    device === 'web' ? [innerWidth, innerHeight] : [frame.clientWidth, frame.clientHeight];
  const own =
    device === 'android' || device === 'ios'
      ? { app: 'vkclient', insets: { top: 0, right: 0, bottom: 0, left: 0 } }
      : { api_host: 'api.vk.ru', viewport_width, viewport_height };
  return { app_id: fields.vk_app_id, appearance, scheme, ...own };
}

export function setLocation({ location }: Data): Data {
  if (typeof location !== 'string') throw new Error('Give location as text.');
  editAddress((url) => {
    url.hash = location;
  });
  return DONE;
}

export function resizeWindow(params: Data, { frame }: Session, note: Note): Data {
  function fit(side: keyof typeof SIZES, now: number): number {
    const [least, most] = SIZES[side];
    const wanted = params[side] ?? now;
    if (typeof wanted !== 'number' || Number.isNaN(wanted))
      throw new Error(`Give ${side} as a number.`);
    const kept = Math.min(Math.max(wanted, least), most);
    if (kept !== wanted && params[side] === wanted) {
      note(
        `VK allows a ${side} from ${least} to ${most}, so dev keeps to that. What VK does beyond it is not known.`,
      );
    }
    return kept;
  }
  const width = fit('width', frame.clientWidth);
  const height = fit('height', frame.clientHeight);
  // What does not fit between the panels scrolls.
  Object.assign(frame.style, { width: `${width}px`, height: `${height}px`, maxWidth: 'none' });
  return { width, height };
}

function bannerOf({ banner_location = 'bottom', layout_type = 'resize' }: Data): Data {
  return { ...DONE, banner_width: 375, banner_height: 64, banner_location, layout_type };
}

export const showBanner: Answer = (params, session) => {
  session.banner = bannerOf(params);
  return session.banner;
};

export const hideBanner: Answer = (params, session) => {
  session.banner = undefined;
  return bannerOf(params);
};
