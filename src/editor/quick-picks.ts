import * as vscode from 'vscode';

interface Choices<Item> {
  title: string;
  placeholder: string;
  items: Item[] | Promise<Item[]>;
  /** The item that stands for what was typed, if that makes sense. */
  typed(text: string): Item | undefined;
}

/** A list that also takes an answer that it does not hold. */
export async function pickOrType<Item extends vscode.QuickPickItem>(
  choices: Choices<Item>,
): Promise<Item | undefined> {
  const list = vscode.window.createQuickPick<Item>();
  const { title, placeholder } = choices;
  Object.assign(list, { title, placeholder, busy: true, matchOnDescription: true });
  let listed: Item[] = [];
  let filledFor = '';
  const typedItem = (): Item | undefined => {
    const text = list.value.trim();
    const isListed = listed.some(({ label }) => label.replace(/^\$\(.*?\) /, '') === text);
    return text === '' || isListed ? undefined : choices.typed(text);
  };
  const fill = (): void => {
    const typed = typedItem();
    list.items = typed ? [...listed, { ...typed, alwaysShow: true }] : listed;
    filledFor = list.value;
  };
  try {
    return await new Promise((resolve, reject) => {
      list.onDidChangeValue(fill);
      list.onDidAccept(() => {
        // Enter may come before the list has caught up with a pasted text.
        const chosen = list.selectedItems[0];
        const current =
          filledFor === list.value && (!chosen?.alwaysShow || list.items.includes(chosen));
        resolve((current ? chosen : undefined) ?? typedItem() ?? chosen);
      });
      list.onDidHide(() => resolve(undefined));
      list.show();
      Promise.resolve(choices.items).then((items) => {
        [listed, list.busy] = [items, false];
        fill();
      }, reject);
    });
  } finally {
    list.dispose();
  }
}
