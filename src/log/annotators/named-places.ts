import type { Annotator } from './annotator';

export class NamedPlaceAnnotator implements Annotator {
  annotate(): void {}
}
