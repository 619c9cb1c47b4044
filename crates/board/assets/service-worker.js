// Lets the page reload while the board cannot be reached. The network comes first, so a new version shows at once.

/**
 * The part of a service worker's scope that is used here. The project's types are those of a window.
 * @typedef {{request: Request, data: string[], waitUntil(work: Promise<unknown>): void, respondWith(answer: Promise<Response>): void}} WorkerEvent
 * @typedef {object} WorkerScope
 * @property {{scope: string}} registration
 * @property {() => Promise<void>} skipWaiting
 * @property {(name: string, listener: (event: WorkerEvent) => void) => void} addEventListener
 */

const worker = /** @type {WorkerScope} */ (/** @type {unknown} */ (self));
const CACHE = "elbowroom-pages";
/** In milliseconds. */
const PATIENCE = 3000;
/** After a failure the cache answers at once for so long, or each level of imports would wait for a hung server in turn. */
const CACHE_FIRST_FOR = 10_000;

let failedAt = -Infinity;

/** @param {string} address */
function isPartOfPage(address) {
  const { scope } = worker.registration;
  const [path] = address.slice(scope.length).split(/[?#]/);
  return address.startsWith(scope) && !path.startsWith("api/") && (path === "" || /\.(js|css)$/.test(path));
}

/** @param {string} address */
async function fetchAndKeep(address) {
  const response = await fetch(address, { cache: "no-cache" });
  if (response.ok) await (await caches.open(CACHE)).put(address, response.clone());
  return response;
}

/** @param {string} address */
async function answer(address) {
  const kept = await caches.match(address, { ignoreVary: true });
  if (!kept) return fetchAndKeep(address);
  if (performance.now() - failedAt < CACHE_FIRST_FOR) return kept;
  const timeLimit = new Promise((resolve) => setTimeout(resolve, PATIENCE, null));
  const fresh = await Promise.race([fetchAndKeep(address).catch(() => null), timeLimit]);
  if (fresh?.ok) return fresh;
  failedAt = performance.now();
  return kept;
}

/** @param {string} address */
async function keep(address) {
  if (!(await caches.match(address, { ignoreVary: true }))) await fetchAndKeep(address);
}

worker.addEventListener("install", () => worker.skipWaiting());

// On the first visit the page has loaded before this worker exists, so it sends the list of its files.
worker.addEventListener("message", (event) => event.waitUntil(Promise.allSettled(event.data.filter(isPartOfPage).map(keep))));

worker.addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  if (method === "GET" && isPartOfPage(url)) event.respondWith(answer(url.split(/[?#]/)[0]));
});
