import { hex } from '../base/address';
import { isUsers } from './blame';
import type { Finding } from './cause';
import type { CrashFrame } from './crash';

/**
 * The kind of cause and the blamed function. It holds no line, address or caller, so that one bug keeps it across
 * builds, load addresses and threads. Without symbols it can only be an offset, which holds for one build.
 */
export function signatureOf(finding: Finding, blamed: CrashFrame | undefined, frames: readonly CrashFrame[]): string {
  const frame = blamed ?? frames.find(isUsers) ?? frames.find(({ place }) => place);
  const names = finding.signatureNames?.map(stableName) ?? (frame ? [stablePlace(frame)] : []);
  return [finding.kind, ...names].join(' | ');
}

function stablePlace({ place, functionName, physical }: CrashFrame): string {
  const module = place?.module.fileName.toLowerCase() ?? '';
  if (functionName !== undefined) return `${module}!${stableName(functionName)}`;
  return `${module}+${hex(physical.pc - (place?.module.start ?? 0n))}`;
}

/** Without what compilers number or hash anew in each build, and without template arguments. */
export function stableName(name: string): string {
  let bare = name
    .replace(/<lambda_\w+>|\{\{?closure(?:#\d+)?\}\}?|\$_\d+/g, 'lambda')
    .replace(/::`\d+'|::h[\da-f]{16}$|\$\d+$|\.(?:llvm|part|isra|constprop|cold)\b.*/g, '');
  for (let before = ''; before !== bare;) [before, bare] = [bare, bare.replace(/(?<=\w)(?<!operator)<[^<>]*>/g, '')];
  return bare;
}
