/** Keeps the screen on until the returned function is called. */
export function keepScreenAwake(): () => void {
  let lock: Promise<WakeLockSentinel | null> | undefined;
  // The browser drops the lock whenever the page is hidden, and Safari grants it only after a tap.
  const occasions = ["visibilitychange", "click"];
  const request = () => {
    lock = Promise.resolve(lock).then((held) => {
      if (held && !held.released) return held;
      return navigator.wakeLock?.request("screen").catch(() => null) ?? null;
    });
  };
  for (const occasion of occasions) document.addEventListener(occasion, request);
  request();
  return () => {
    for (const occasion of occasions) document.removeEventListener(occasion, request);
    void lock?.then((held) => held?.release());
  };
}
