import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** The toolkit tests for `:focus-visible` in an empty style element; refused, it draws no focus. */
const EMPTY_STYLE = 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=';

/**
 * Loads `dist/webview/<bundle>.js` and `.css` into an empty page. Nothing else may run or load, and
 * no text is ever put into the HTML: the script builds the page.
 */
export function showPage(
  webview: vscode.Webview,
  extensionUri: vscode.Uri,
  bundle: 'sidebar' | 'panel',
): void {
  const folder = vscode.Uri.joinPath(extensionUri, 'dist', 'webview');
  const address = (extension: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(folder, `${bundle}.${extension}`)).toString();
  const nonce = randomBytes(16).toString('base64');
  const policy = [
    "default-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource} '${EMPTY_STYLE}'`,
    `font-src ${webview.cspSource}`,
  ].join('; ');

  webview.options = { enableScripts: true, localResourceRoots: [folder] };
  webview.html = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Serial Lens</title>
    <link rel="stylesheet" href="${address('css')}">
  </head>
  <body data-page="${bundle}">
    <script nonce="${nonce}" src="${address('js')}"></script>
  </body>
</html>`;
}
