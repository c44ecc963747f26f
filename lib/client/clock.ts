/**
 * `Date.now()`, except that it runs on when the device's clock is set back. `performance.now()`
 * alone would not do, since it may stand still while the device sleeps.
 */
export function steadyClock(): () => number {
  let setBack = 0;
  let lastGap = 0;
  return () => {
    const gap = performance.now() - Date.now();
    if (gap - lastGap > 1000) setBack += gap - lastGap; // Less is the clocks' own jitter.
    lastGap = gap;
    return Date.now() + setBack;
  };
}
