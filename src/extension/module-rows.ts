import { printable } from '../base/text';
import type { ModuleInfo } from '../dap/custom-protocol';

export interface DetailRow {
  readonly label: string;
  readonly value: string;
}

interface StateLook {
  readonly text: string;
  readonly icon: string;
  readonly color: string;
}

const STATES: Record<ModuleInfo['symbolState'], StateLook> = {
  loaded: { text: 'Symbols loaded', icon: 'pass-filled', color: 'testing.iconPassed' },
  forced: { text: 'Forced: symbols of another build', icon: 'warning', color: 'list.warningForeground' },
  downloading: { text: 'Downloading…', icon: 'loading~spin', color: 'progressBar.background' },
  exports: { text: 'Exports only', icon: 'circle-large-filled', color: 'disabledForeground' },
  none: { text: 'No symbols', icon: 'circle-large-outline', color: 'disabledForeground' },
};

export interface ModuleRow {
  readonly id: number;
  readonly name: string;
  readonly summary: string;
  readonly hasSymbols: boolean;
  readonly look: StateLook;
  readonly baseAddress: string | undefined;
  readonly details: readonly DetailRow[];
}

const DETAILS = [
  ['Symbols', 'symbolStatus'],
  ['Symbol file', 'symbolFilePath'],
  ['Version', 'version'],
  ['Timestamp', 'dateTimeStamp'],
  ['Address', 'addressRange'],
  ['Path', 'path'],
] as const;

function rowOf(module: ModuleInfo): ModuleRow {
  const baseAddress = /^0x[\da-f]+/i.exec(module.addressRange ?? '')?.[0];
  const look = STATES[module.symbolState];
  // The adapter's own words say more, such as that a PDB was there but of another build.
  const status = module.symbolState === 'forced' ? look.text : (module.symbolStatus ?? look.text);
  const summary = [status, module.version, baseAddress, module.dateTimeStamp];
  return {
    id: Number(module.id),
    name: printable(module.name),
    summary: printable(summary.filter(Boolean).join(' · ')),
    hasSymbols: module.symbolState === 'loaded' || module.symbolState === 'forced',
    look,
    baseAddress,
    details: DETAILS.flatMap(([label, field]) => (module[field] ? [{ label, value: printable(module[field]) }] : [])),
  };
}

/** The modules that have symbols come first; otherwise the order is the dump's. */
export function moduleRows(modules: readonly ModuleInfo[]): ModuleRow[] {
  return modules.map(rowOf).sort((a, b) => Number(b.hasSymbols) - Number(a.hasSymbols));
}

export function textOf(row: ModuleRow | DetailRow): string {
  if ('value' in row) return row.value;
  return [row.name, ...row.details.map(({ label, value }) => `${label}: ${value}`)].join('\n');
}
