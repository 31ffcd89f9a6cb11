import '../../theme.css';
import './style.css';
import { element } from '../../dom';
import { connect } from '../../host';
import type { DumpState } from '../../protocol';

interface Wording {
  readonly status: string;
  readonly action?: { readonly label: string; readonly type: 'debug' | 'manageTrust' };
}

const WORDING: Record<DumpState['kind'], Wording> = {
  closed: { status: 'This dump is not being debugged.', action: { label: 'Debug', type: 'debug' } },
  opening: { status: 'Opening the dump…' },
  open: { status: 'This dump is open in the debugger.', action: { label: 'Show Call Stack', type: 'debug' } },
  refused: { status: 'This file could not be opened.', action: { label: 'Try Again', type: 'debug' } },
  restricted: {
    status:
      'VS Code starts no debug session in Restricted Mode. Trust this folder or window to debug the dump: ' +
      'it is only read, and nothing in it is run.',
    action: { label: 'Manage Workspace Trust', type: 'manageTrust' },
  },
};

const main = element('main', { 'aria-live': 'polite' });
document.body.append(main);

const host = connect<'dump'>(({ fileName, state }) => {
  const { status, action } = WORDING[state.kind];
  main.replaceChildren(element('h1', {}, fileName), element('p', { class: 'status' }, status));
  if (state.kind === 'refused') main.append(element('p', { class: 'refusal', role: 'alert' }, state.message));
  if (action) {
    const button = element('button', {}, action.label);
    button.addEventListener('click', () => host.postMessage({ type: action.type }));
    main.append(button);
  }
});

const wasShownBefore = host.getState() !== undefined;
host.setState({ shown: true });
host.postMessage({ type: 'ready', wasShownBefore });
