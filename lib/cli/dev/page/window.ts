// The app's frame and its surroundings.
import { chosen, editAddress } from './address.js';
import type { Data } from './protocol.js';
import type { Session } from './session.js';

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

export function setLocation({ location }: Data): Data {
  if (typeof location !== 'string') throw new Error('Give location as text.');
  editAddress((url) => (url.hash = location));
  return { result: true };
}

export function resizeWindow(params: Data, { frame }: Session): Data {
  const { width = frame.clientWidth, height = frame.clientHeight } = params;
  if (typeof width !== 'number' || typeof height !== 'number') {
    throw new Error('Give width and height as numbers.');
  }
  if (frame.className === 'desktop') {
    Object.assign(frame.style, { width: `${width}px`, height: `${height}px` });
  }
  return { width, height };
}
