import '../../theme.css';
import './style.css';
import { hex } from '../../../base/address';
import { element } from '../../dom';
import { connect } from '../../host';
import { HexGrid } from './hex-grid';

const input = element('input', {
  id: 'address',
  placeholder: 'Hex address or expression',
  spellcheck: 'false',
  autocomplete: 'off',
});
const problem = element('p', { class: 'problem', role: 'alert', hidden: '' });
const grid = new HexGrid((start, count) => host.postMessage({ type: 'read', address: hex(start), count }));

function report(message: string): void {
  problem.textContent = message;
  problem.hidden = message === '';
}

const host = connect<'memory'>((message) => {
  switch (message.type) {
    case 'located':
      input.value = message.expression;
      report('');
      grid.goTo(BigInt(message.address));
      grid.element.focus();
      break;
    case 'notLocated':
      input.value = message.expression;
      report(message.message);
      input.focus();
      break;
    case 'bytes':
      grid.show(BigInt(message.address), message.bytes);
      break;
    case 'notRead':
      report(message.message);
      grid.show(0n, []);
  }
});

input.addEventListener('keydown', ({ key }) => {
  if (key === 'Enter') host.postMessage({ type: 'locate', expression: input.value });
});

document.body.append(
  element(
    'header',
    {},
    element('label', { for: 'address' }, 'Address'),
    input,
    element('span', { class: 'legend' }, element('code', {}, '??'), ' not in the dump'),
  ),
  problem,
  grid.element,
);
host.postMessage({ type: 'ready' });
