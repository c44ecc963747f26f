// In the background VK handles no call and sends no event. Here they wait for the return.
import { byId } from './dom.js';
import type { Session } from './session.js';

const button = byId('leave', HTMLButtonElement);
const waiting: (() => void)[] = [];
let hasLeft = false;

export const isAway = (): boolean => hasLeft || document.hidden;

export async function untilBack(): Promise<void> {
  if (isAway()) await new Promise<void>((resolve) => waiting.push(resolve));
}

function release(): void {
  if (!isAway()) for (const resume of waiting.splice(0)) resume();
}
document.addEventListener('visibilitychange', release);

/** Only a phone's app is told that it is left. It opens in the foreground. */
export function offerToLeave({ launch, frame }: Session, tell: (event: string) => void): void {
  function show(isLeft: boolean): void {
    hasLeft = isLeft;
    button.textContent = isLeft ? 'Come back' : 'Leave the app';
    frame.classList.toggle('left', isLeft);
    release();
  }
  button.hidden = launch.device !== 'android' && launch.device !== 'ios';
  button.onclick = () => {
    tell(hasLeft ? 'VKWebAppViewRestore' : 'VKWebAppViewHide');
    show(!hasLeft);
  };
  show(false);
}
