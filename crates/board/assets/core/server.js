// Requests to the board, with the token.

/** A request that has no answer after so many milliseconds is given up. */
const PATIENCE = 30_000;

/** The server answered, and said no. Any other error means that it may or may not have got the request. */
export class Refused extends Error {
  /**
   * @param {number} status
   * @param {{error: string, code: string}} refusal
   */
  constructor(status, { error, code }) {
    super(error);
    this.status = status;
    this.code = code;
  }
}

/** @param {string} token */
export const keepToken = (token) => localStorage.setItem("token", token);

/** An id for an event. `crypto.randomUUID` is missing from pages that have no TLS. */
export const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

/**
 * A route under `api/`, with those parameters that have a value.
 * @param {string} path
 * @param {Record<string, string | number | boolean | null | undefined>} parameters
 */
export function route(path, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value != null && value !== "");
  return `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/**
 * Posts if there is a body: a file as it is, and anything else as JSON.
 * @param {string} path under `api/`
 * @param {{body?: unknown, patience?: number}} [options]
 */
export async function request(path, { body, patience = PATIENCE } = {}) {
  const [token, headers] = [localStorage.getItem("token"), new Headers()];
  if (token) headers.set("Authorization", `Bearer ${token}`);
  /** @type {RequestInit} */
  const sent = { headers, signal: AbortSignal.timeout(patience) };
  if (body !== undefined) {
    headers.set("Content-Type", body instanceof Blob ? "application/octet-stream" : "application/json");
    Object.assign(sent, { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) });
  }
  const response = await fetch(`api/${path}`, sent);
  if (response.ok) return response;
  // A proxy's own error page is no JSON, and so counts as a lost connection.
  throw new Refused(response.status, await response.json());
}

/**
 * The same, for an answer in JSON.
 * @param {string} path
 * @param {{body?: unknown, patience?: number}} [options]
 * @returns {Promise<any>}
 */
export const ask = async (path, options) => (await request(path, options)).json();

/**
 * What to tell the user of a failed request.
 * @param {unknown} error
 */
export const complaint = (error) => (error instanceof Refused ? error.message : "The board cannot be reached. Try again when it is back.");
