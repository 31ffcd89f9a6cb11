import type { DebugProtocol } from '@vscode/debugprotocol';
import { printable } from '../base/text';

export interface DetailRow {
  readonly label: string;
  readonly value: string;
}

export interface ModuleRow {
  readonly id: string;
  readonly name: string;
  readonly summary: string;
  readonly hasSymbols: boolean;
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

function rowOf(module: DebugProtocol.Module): ModuleRow {
  const baseAddress = /^0x[\da-f]+/i.exec(module.addressRange ?? '')?.[0];
  const summary = [module.symbolStatus, module.version, baseAddress, module.dateTimeStamp];
  return {
    id: String(module.id),
    name: printable(module.name),
    summary: printable(summary.filter(Boolean).join(' · ')),
    hasSymbols: module.symbolFilePath !== undefined,
    baseAddress,
    details: DETAILS.flatMap(([label, field]) => (module[field] ? [{ label, value: printable(module[field]) }] : [])),
  };
}

/** The modules that have symbols come first; otherwise the order is the dump's. */
export function moduleRows(modules: readonly DebugProtocol.Module[]): ModuleRow[] {
  return modules.map(rowOf).sort((a, b) => Number(b.hasSymbols) - Number(a.hasSymbols));
}

export function textOf(row: ModuleRow | DetailRow): string {
  if ('value' in row) return row.value;
  return [row.name, ...row.details.map(({ label, value }) => `${label}: ${value}`)].join('\n');
}
