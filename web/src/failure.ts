/** The codes of a MediaError. */
export const NETWORK = 2;
export const DECODE = 3;
export const UNSUPPORTED = 4;

/** Why a video cannot be played, in words that are fit to show a viewer. */
export class Failure extends Error {
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }

  static of(thrown: unknown): Failure {
    return thrown instanceof Failure ? thrown : new Failure(DECODE, String(thrown));
  }
}

/** Fetches something that must be there. Of the statuses from 400, only `tolerated` is returned. */
export async function request(
  url: string,
  init: RequestInit = {},
  tolerated = 0,
): Promise<Response> {
  const response = await fetch(url, init).catch(() => {
    throw new Failure(
      NETWORK,
      `${nameOf(url)} cannot be fetched: its server does not answer, or does not allow this page`,
    );
  });
  if (!response.ok && response.status !== tolerated) {
    const cause = response.status === 404 ? "was not found" : "was refused";
    throw new Failure(UNSUPPORTED, `${nameOf(url)} ${cause} (HTTP ${response.status})`);
  }
  return response;
}

export function nameOf(url: string): string {
  return new URL(url).pathname.split("/").at(-1)?.slice(0, 100) || "The video";
}
