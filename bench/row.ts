/** One line of the benchmark's table. */
export interface Row {
  work: string;
  measured: string;
  baseline?: string;
  /** Measured over baseline. */
  ratio?: number;
  target?: string;
  /** Whether the target is met. */
  holds?: boolean;
}
