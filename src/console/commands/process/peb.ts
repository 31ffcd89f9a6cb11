import { hex, type Address } from '../../../base/address';
import { environmentAt, loaderAt, parametersAt, pebAt, type Listing } from '../../../target/peb';
import type { Target } from '../../../target/target';
import { pebAddressOf } from '../../../target/teb';
import type { Command } from '../../command';
import { dateParts } from '../../format';
import { Arguments } from '../../masm/arguments';
import { MissingData } from '../../missing-data';
import { digitsOf, requireWindows } from './windows';

const MISSING = '<not in the dump>';

export const processBlock: Command = {
  names: ['!peb'],
  usage: '!peb [ADDRESS]',
  summary: "Show the process's environment block: its modules, command line and environment",
  async run(invocation) {
    requireWindows(invocation);
    const { target } = invocation.session;
    const args = await Arguments.of(invocation);
    const address = args.optionalExpression() ?? pebAddressOf(target);
    args.end();
    if (address === undefined) throw new MissingData('The PEB', 'the PEB and TEBs');
    for (const line of pebLines(target, address)) {
      invocation.print(line);
      await invocation.turn();
    }
  },
};

function* pebLines(target: Target, address: Address): Generator<string> {
  const peb = pebAt(target, address);
  if (peb.imageBase === undefined) throw new MissingData(`The PEB at ${hex(address)}`, 'the PEB and TEBs');
  yield `PEB at ${pointer(target, address)}`;
  yield `    InheritedAddressSpace:    ${yesOrNo(peb.inheritedAddressSpace)}`;
  yield `    ReadImageFileExecOptions: ${yesOrNo(peb.readImageFileExecOptions)}`;
  yield `    BeingDebugged:            ${yesOrNo(peb.beingDebugged)}`;
  yield `    ImageBaseAddress:         ${pointer(target, peb.imageBase)}`;
  yield `    NtGlobalFlag:             ${digitsOf(peb.globalFlags, 1)}`;
  yield `    Ldr                       ${pointer(target, peb.loader)}`;
  if (peb.loader) yield* loaderLines(target, peb.loader);
  yield `    SubSystemData:     ${pointer(target, peb.subSystemData)}`;
  yield `    ProcessHeap:       ${pointer(target, peb.processHeap)}`;
  yield `    ProcessParameters: ${pointer(target, peb.parameters)}`;
  if (peb.parameters) yield* parameterLines(target, peb.parameters);
}

function* loaderLines(target: Target, address: Address): Generator<string> {
  const { initialized, lists, modules } = loaderAt(target, address);
  if (initialized === undefined) {
    yield "    The loader's data is not in the dump. Type lm for the modules.";
    return;
  }
  const ends = (list: readonly (Address | undefined)[]): string => list.map((end) => pointer(target, end)).join(' . ');
  const width = 8 + target.cpu.pointerSize * 2;
  yield `    Ldr.Initialized:          ${yesOrNo(initialized)}`;
  yield `    Ldr.InInitializationOrderModuleList: ${ends(lists.initialization)}`;
  yield `    Ldr.InLoadOrderModuleList:           ${ends(lists.load)}`;
  yield `    Ldr.InMemoryOrderModuleList:         ${ends(lists.memory)}`;
  yield `${'Base'.padStart(width)} TimeStamp                     Module`;
  for (const { base, timestamp, path } of modules.items) {
    yield `${base.toString(16).padStart(width)} ${digitsOf(timestamp, 8)} ${linkTime(timestamp)} ${path ?? MISSING}`;
  }
  yield* remarkOn(modules);
}

function* parameterLines(target: Target, address: Address): Generator<string> {
  const parameters = parametersAt(target, address);
  const quoted = (text: string | undefined): string => (text === undefined ? MISSING : `'${text}'`);
  yield `    CurrentDirectory:  ${quoted(parameters.currentDirectory)}`;
  yield `    WindowTitle:  ${quoted(parameters.windowTitle)}`;
  yield `    ImageFile:    ${quoted(parameters.imageFile)}`;
  yield `    CommandLine:  ${quoted(parameters.commandLine)}`;
  yield `    DllPath:      ${quoted(parameters.dllPath)}`;
  yield `    Environment:  ${pointer(target, parameters.environment)}`;
  if (!parameters.environment) return;
  const environment = environmentAt(target, parameters.environment);
  for (const variable of environment.items) yield `        ${variable}`;
  yield* remarkOn(environment);
}

function remarkOn({ items, end }: Listing<unknown>): string[] {
  return end === 'whole' ? [] : [`        <${items.length > 0 ? 'the rest is ' : ''}${end}>`];
}

function pointer(target: Target, value: Address | undefined): string {
  return digitsOf(value, target.cpu.pointerSize * 2);
}

function yesOrNo(flag: number | undefined): string {
  return flag === undefined ? '?' : flag === 0 ? 'No' : 'Yes';
}

/** Such as `Jul 16 11:17:32 2002`, in UTC. */
function linkTime(seconds: number | undefined): string {
  if (seconds === undefined) return '?'.padEnd(20);
  const { day, month, year, clock } = dateParts(new Date(seconds * 1000));
  return `${month} ${day} ${clock} ${year}`;
}
