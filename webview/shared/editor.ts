const editor = acquireVsCodeApi();

/** Gives the function that sends to the extension. */
export function sender<Message>(): (message: Message) => void {
  return (message) => editor.postMessage(message);
}

/** Call it once the page is built: the extension answers with all that the page shows. */
export function listen<Message>(receive: (message: Message) => void): void {
  window.addEventListener('message', (event: MessageEvent<Message>) => receive(event.data));
  editor.postMessage({ kind: 'ready' });
}
