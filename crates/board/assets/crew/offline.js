// Has the service worker keep the page's files. Browsers offer one only over https, or on localhost.

export async function keepPageForOffline() {
  if (!navigator.serviceWorker) return;
  const loaded = performance.getEntriesByType("resource").map((entry) => entry.name);
  try {
    await navigator.serviceWorker.register("service-worker.js");
    const { active, scope } = await navigator.serviceWorker.ready;
    active?.postMessage([scope, ...loaded]);
  } catch {
    // The board is away, or the browser forbids workers. The page works without one, and the next visit tries again.
  }
}
