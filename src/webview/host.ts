import type { Pages } from './protocol';

export interface Host<P extends keyof Pages> {
  postMessage(message: Pages[P]['toHost']): void;
  /** State outlives a reload of the window. */
  getState(): unknown;
  setState(state: unknown): void;
}

declare function acquireVsCodeApi<P extends keyof Pages>(): Host<P>;

/** A page's link to the extension. It can be made only once. */
export function connect<P extends keyof Pages>(receive: (message: Pages[P]['toPage']) => void): Host<P> {
  window.addEventListener('message', (event: MessageEvent<Pages[P]['toPage']>) => receive(event.data));
  return acquireVsCodeApi();
}
