import * as vscode from 'vscode';
import type { Pages } from '../webview/protocol';

export type Post<P extends keyof Pages> = (message: Pages[P]['toPage']) => void;

/** Fills a panel with one of the pages of `src/webview/pages/`, and returns the way to send it messages. */
export function loadPage<P extends keyof Pages>(
  panel: vscode.WebviewPanel,
  extensionUri: vscode.Uri,
  page: P,
  receive: (message: Pages[P]['toHost']) => unknown,
): Post<P> {
  const { webview } = panel;
  const root = vscode.Uri.joinPath(extensionUri, 'dist', 'webview');
  const asset = (type: string): string => webview.asWebviewUri(vscode.Uri.joinPath(root, `${page}.${type}`)).toString();
  webview.options = { enableScripts: true, localResourceRoots: [root] };
  // Everything that comes from a dump reaches the page in a message, never in this markup.
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; img-src data:; style-src ${webview.cspSource}; script-src ${webview.cspSource}">
    <link rel="stylesheet" href="${asset('css')}">
  </head>
  <body><script src="${asset('js')}"></script></body>
</html>`;

  let isOpen = true;
  const listener = webview.onDidReceiveMessage(receive);
  panel.onDidDispose(() => {
    isOpen = false;
    listener.dispose();
  });
  return (message) => {
    if (isOpen) void webview.postMessage(message);
  };
}
