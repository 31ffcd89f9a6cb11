/** What the editor said of itself, and the way back to it. */
export interface Client {
  readonly firstLine: 0 | 1;
  readonly firstColumn: 0 | 1;
  readonly pathFormat: 'path' | 'uri';
  readonly supports: { readonly progress: boolean; readonly invalidated: boolean };
  send(event: string, body?: object): void;
}
