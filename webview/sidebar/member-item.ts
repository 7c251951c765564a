import type { MemberAction, MemberView, ResultView } from '../../src/editor/methods/messages';
import { element, icon, setChildren } from '../shared/dom';
import { announce } from './announce';
import { send } from './host';
import { DEFAULT_WATCH_MS, MemberForm, type SendOptions } from './member-form';
import { TreeItem } from './tree-item';

const RESULT_ICONS = {
  value: 'arrow-small-right',
  done: 'check',
  error: 'error',
  busy: 'loading codicon-modifier-spin',
};

/** A method or variable: its row, its docs and form when unfolded, and its latest result. */
export class MemberItem extends TreeItem {
  private form?: MemberForm;
  private result?: ResultView;
  private readonly doc = element('p', { class: 'doc' });
  private readonly resultLine = element('div', { class: 'result', hidden: true });
  private readonly resultIcon = element('span', { class: 'kind' });
  private readonly resultText = element('span', { class: 'value' });
  private readonly duration = element('span', { class: 'duration' });
  private readonly sourceButton = this.actionButton('go-to-file', 'Go to source', 'showSource');
  private readonly watchButton = this.makeButton('eye', 'Watch', () => this.watch());
  private readonly unwatchButton = this.actionButton('eye', 'Stop watching', 'unwatch');
  private readonly plotButton = this.actionButton('graph-line', 'Plot', 'plot');
  private readonly copyButton = this.actionButton('copy', 'Copy result', 'copy');
  private readonly cancelButton = this.actionButton('debug-stop', 'Cancel', 'cancel');

  constructor(
    level: number,
    private readonly label: string,
    private readonly address: string,
    private view: MemberView,
    private readonly sendOptions: SendOptions,
  ) {
    super(level, `symbol-${view.kind}`);
    const runButton =
      view.kind === 'method'
        ? this.makeButton('play', `Run ${view.name}`, () => this.run())
        : this.makeButton('refresh', `Read ${view.name}`, () => this.run());
    this.sourceButton.classList.add('on-demand');
    this.watchButton.classList.add('on-demand');
    this.unwatchButton.classList.add('toggled');
    this.actions.append(this.sourceButton, this.watchButton, this.unwatchButton, runButton);
    const buttons = [this.plotButton, this.copyButton, this.cancelButton];
    const resultActions = element('span', { class: 'actions' }, this.duration, ...buttons);
    this.resultLine.append(this.resultIcon, this.resultText, resultActions);
    this.node.classList.add('member', view.kind);
    this.node.append(this.resultLine);
  }

  update(view: MemberView): void {
    this.view = view;
    const { name, signature, doc, returnsDoc, hasSource, watchMs } = view;
    this.setLabel(this.label, signature, `${name}${signature}\n${doc}`.trim());
    this.doc.textContent = [doc, returnsDoc && `Returns: ${returnsDoc}`].join('\n').trim();
    this.sourceButton.hidden = !hasSource;
    this.watchButton.hidden = watchMs !== undefined;
    this.unwatchButton.hidden = watchMs === undefined;
    this.form?.update(view);
    this.updatePlotButton();
  }

  showResult(result: ResultView): void {
    const previous = this.result;
    if (result.id === previous?.id) return;
    const { tone, text, duration, requested } = (this.result = result);
    this.resultLine.hidden = false;
    this.resultLine.dataset.tone = tone;
    if (tone !== previous?.tone) setChildren(this.resultIcon, icon(RESULT_ICONS[tone]));
    this.resultText.textContent = text;
    this.duration.textContent = duration;
    this.copyButton.hidden = tone === 'busy' || tone === 'done';
    this.cancelButton.hidden = tone !== 'busy';
    this.updatePlotButton();
    if (!requested || tone === 'busy') return;
    announce(`${this.view.name}: ${text}`);
    // The same answer twice would otherwise look as if nothing had happened.
    this.resultText.animate({ opacity: [0.2, 1] }, 300);
  }

  showErrors(errors: string[]): void {
    if (errors.some(Boolean)) this.setExpanded(true);
    this.form?.showErrors(errors);
  }

  override setExpanded(expanded: boolean): void {
    super.setExpanded(expanded);
    if (!expanded || this.form) return;
    this.form = new MemberForm(this.view, this.sendOptions, (action) => this.act(action));
    this.body.append(this.doc, this.form.node);
    this.act({ kind: 'describe' });
    if (this.view.kind === 'variable' && !this.result) this.act({ kind: 'run' });
  }

  override activate(): void {
    this.run();
  }

  override applyFilter(words: string[]): boolean {
    const text = `${this.view.name} ${this.view.doc}`.toLowerCase();
    this.node.hidden = !words.every((word) => text.includes(word));
    return !this.node.hidden;
  }

  private run(): void {
    if (this.view.kind === 'method' && this.expanded) this.form?.submit();
    else if (this.view.needsArguments) this.openForm();
    else this.act({ kind: 'run' });
  }

  private watch(): void {
    if (this.expanded) this.form?.watch();
    else if (this.view.needsArguments) this.openForm();
    else this.act({ kind: 'watch', intervalMs: DEFAULT_WATCH_MS, texts: [] });
  }

  private openForm(): void {
    this.setExpanded(true);
    // The toolkit fills in its controls in the next frame.
    requestAnimationFrame(() => this.form?.focus());
  }

  private updatePlotButton(): void {
    this.plotButton.hidden = this.view.watchMs === undefined || !this.result?.plottable;
  }

  private actionButton(
    codicon: string,
    label: string,
    kind: Exclude<MemberAction['kind'], 'submit' | 'watch'>,
  ): HTMLElement {
    return this.makeButton(codicon, label, () => this.act({ kind }));
  }

  private act(action: MemberAction): void {
    send({ kind: 'member', target: { address: this.address, name: this.view.name }, action });
  }
}
