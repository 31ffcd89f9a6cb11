import { type Address, hex } from '../../../base/address';
import { element } from '../../dom';
import type { MemoryByte } from '../../protocol';
import { type Cell, type Grid, rowsOf, topOf } from './rows';

/** A row of 16 bytes, with its address and characters. */
const WIDE_ROW_CHARACTERS = 86;

/**
 * A window on a 64-bit address space. No scroll bar can span one, so the grid holds only the rows that fit,
 * and the wheel and keys move its first address.
 */
export class HexGrid {
  private readonly body = element('div', { role: 'rowgroup' });
  private readonly ruler = element('div', { class: 'ruler', 'aria-hidden': 'true' }, '0'.repeat(WIDE_ROW_CHARACTERS));
  readonly element = element(
    'div',
    { class: 'grid', role: 'table', tabindex: '0', 'aria-label': 'Memory. Arrow and page keys scroll; Home returns.' },
    this.ruler,
    this.body,
  );

  private target: Address | undefined;
  private top: Address = 0n;
  private pending: 'nothing' | 'current read' | 'outdated read' = 'nothing';
  private wheelRows = 0;

  constructor(private readonly read: (start: Address, count: number) => void) {
    new ResizeObserver(() => this.scroll(0)).observe(this.element);
    this.element.addEventListener('wheel', (event) => this.onWheel(event), { passive: true });
    this.element.addEventListener('keydown', (event) => this.onKey(event));
  }

  goTo(target: Address): void {
    this.target = target;
    this.top = target;
    this.scroll(0);
  }

  /** Takes the answer to the last read. */
  show(start: Address, bytes: readonly MemoryByte[]): void {
    const rows = rowsOf(start, bytes, this.size().columns).map(({ label, cells }) =>
      element(
        'div',
        { class: 'row', role: 'row' },
        element('span', { class: 'address', role: 'rowheader' }, label),
        '  ',
        element('span', { class: 'bytes', role: 'cell' }, ...cells.flatMap((cell) => [this.span(cell, cell.hex), ' '])),
        element('span', { class: 'text', role: 'cell' }, ...cells.map((cell) => this.span(cell, cell.character))),
      ),
    );
    this.body.replaceChildren(...rows);
    const isOutdated = this.pending === 'outdated read';
    this.pending = 'nothing';
    if (isOutdated) this.scroll(0);
  }

  private span({ address, isMissing }: Cell, text: string): HTMLElement {
    const span = element('span', { title: isMissing ? `${hex(address)}: not in the dump` : hex(address) }, text);
    span.classList.toggle('missing', isMissing);
    span.classList.toggle('target', address === this.target);
    return span;
  }

  private size(): Grid {
    return {
      rows: Math.max(1, Math.floor(this.element.clientHeight / (this.ruler.offsetHeight || Infinity))),
      columns: this.element.clientWidth >= this.ruler.offsetWidth ? 16 : 8,
    };
  }

  private scroll(rows: number): void {
    if (this.target === undefined) return;
    const size = this.size();
    this.top = topOf(this.top + BigInt(rows * size.columns), size);
    if (this.pending === 'nothing') {
      this.pending = 'current read';
      this.read(this.top, size.rows * size.columns);
    } else this.pending = 'outdated read';
  }

  private onWheel({ deltaY, deltaMode }: WheelEvent): void {
    this.wheelRows += deltaMode === WheelEvent.DOM_DELTA_PIXEL ? deltaY / this.ruler.offsetHeight : deltaY;
    const whole = Math.trunc(this.wheelRows);
    this.wheelRows -= whole;
    if (whole !== 0) this.scroll(whole);
  }

  private onKey(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const { rows } = this.size();
    const steps: Partial<Record<string, number>> = { ArrowUp: -1, ArrowDown: 1, PageUp: -rows, PageDown: rows };
    const step = steps[event.key];
    if (step !== undefined) this.scroll(step);
    else if (event.key === 'Home' && this.target !== undefined) this.goTo(this.target);
    else return;
    event.preventDefault();
  }
}
