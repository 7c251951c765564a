/* A program that saves one new descriptor after another, and prints each id once it is saved. */
import { Catalog } from '../../src/log/catalog';
import { CatalogStore } from '../../src/log/catalog-store';

async function write(path: string, first: number, count: number): Promise<void> {
  const store = new CatalogStore(path, (text) => console.error(text));
  const catalog = new Catalog();
  for (let id = first; id < first + count; id++) {
    const text = 'x'.repeat(5000);
    catalog.add([{ scheme: 'cser', id, text, file: 'a.c', line: 1, origin: 'build' }]);
    await store.sync(catalog);
    console.log(id);
  }
}

void write(process.argv[2]!, Number(process.argv[3]), Number(process.argv[4]));
