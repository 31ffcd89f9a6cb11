import { hex, hexDigits, type Address } from '../../../base/address';
import { InputError } from '../../../base/errors';
import type { Command, Invocation } from '../../command';
import { formatPointer, pointerWidth } from '../../format';
import { Arguments } from '../../masm/arguments';
import { shortNumbers, sizeInUnits, sizeOf, summaryLines } from './address-summary';
import { KINDS, namedProtection, PROTECTIONS, regionDescriber, regionsIn, STATES, UNKNOWN_USAGE } from './regions';
import type { Described, Named } from './regions';

const USAGE = '!address [ADDRESS | -summary | -f:FILTER,… [-o:1 | -c:"COMMAND"]]';
const OPTION = /^[-/](?:c:\s*"(?:[^"\\]|\\.)*"|[a-z?]\S*)/i;

const HEADERS = {
  4: '  BaseAddr EndAddr+1 RgnSize     Type       State                 Protect             Usage',
  8: '        BaseAddress      EndAddress+1        RegionSize     Type       State                 Protect             Usage',
};

const USAGE_FILTERS: Readonly<Record<string, string>> = { VAR: UNKNOWN_USAGE, FILEMAP: 'MappedFile' };

/** A region must fit one of the given filters of each kind. */
const FILTER_KINDS: readonly (readonly [names: readonly string[], of: (one: Described) => string | undefined])[] = [
  [[UNKNOWN_USAGE, 'Free', 'Image', 'Stack', 'TEB', 'PEB', 'MappedFile'], ({ usage }) => usage],
  [Object.values(KINDS).map(({ name }) => name), ({ type }) => type?.name],
  [Object.values(STATES).map(({ name }) => name), ({ state }) => state.name],
  [PROTECTIONS, ({ protection }) => protection?.name],
];

export const describeAddress: Command = {
  names: ['!address'],
  usage: USAGE,
  summary: 'Describe the memory region of an address, list the regions, or sum them up',
  async run(invocation) {
    const { target } = invocation.session;
    const args = await Arguments.of(invocation);
    const options = optionsOf(args);
    const address = options.size === 0 ? args.optionalExpression() : undefined;
    args.end();
    const regions = regionsIn(target);
    if (address !== undefined) {
      describeOne(address, invocation);
      return;
    }
    const chosen = regions.map(regionDescriber(target)).filter(filterOf(options.get('f')));
    const command = options.get('c');
    if (command !== undefined) return runForEach(chosen, command.slice(1, -1).replace(/\\(["\\])/g, '$1'), invocation);
    for (const line of linesOf(chosen, options, invocation)) {
      invocation.print(line);
      await invocation.turn();
    }
  },
};

function optionsOf(args: Arguments): Map<string, string> {
  const options = new Map<string, string>();
  for (let option = args.take(OPTION); option !== undefined; option = args.take(OPTION)) {
    if (!/^.(?:summary$|o:1$|f:.|c:\s*".*"$)/i.test(option)) {
      throw new InputError(`!address has no option ${option} here.`, `Write ${USAGE}.`);
    }
    options.set(option.charAt(1).toLowerCase(), option.slice(3).trim());
  }
  return options;
}

function filterOf(list: string | undefined): (one: Described) => boolean {
  const known = FILTER_KINDS.flatMap(([names]) => names);
  const wanted = (list?.split(',') ?? []).map((given) => {
    const upper = given.toUpperCase();
    const name = USAGE_FILTERS[upper] ?? known.find((one) => one.toUpperCase() === upper);
    if (name !== undefined) return name;
    throw new InputError(
      `!address has no filter ${given} here.`,
      'Use Image, Stack, TEB, PEB, Free, VAR (which includes the heaps), or a MEM_ or PAGE_ name.',
    );
  });
  const kinds = FILTER_KINDS.filter(([names]) => names.some((name) => wanted.includes(name)));
  return (one) => kinds.every(([, of]) => (of(one) ?? '').split(' | ').some((name) => wanted.includes(name)));
}

function linesOf(
  regions: readonly Described[],
  options: ReadonlyMap<string, string>,
  { session }: Invocation,
): string[] {
  const { pointerSize } = session.target.cpu;
  const short = shortNumbers(pointerSize);
  if (options.has('s')) return summaryLines(regions, short);
  if (options.has('o')) return regions.map((one) => fieldsOf(one).slice(0, 3).join(' '));
  const rows = regions.map((one) => {
    const { region, type, state, protection, usage, detail } = one;
    const startsAllocation = (region.allocation?.start ?? region.start) === region.start;
    return [
      startsAllocation ? '+' : ' ',
      ...[region.start, region.end, sizeOf(one)].map((value) => short(value).padStart(pointerWidth(session))),
      (type?.name ?? '').padEnd(11),
      state.name.padEnd(11),
      (protection?.name ?? '').padEnd(34),
      detail ? `${usage.padEnd(10)} [${detail}]` : usage,
    ].join(' ');
  });
  return [HEADERS[pointerSize], '-'.repeat(HEADERS[pointerSize].length + 4), ...rows];
}

/** `%1` to `%7`. None holds text from the dump, which must not become a command. */
function fieldsOf(one: Described): string[] {
  const { region, type, state, protection, usage } = one;
  const numbers = [region.start, region.end, sizeOf(one)].map((value) => hex(value));
  return [...numbers, type?.name ?? '', state.name, protection?.name ?? '', usage];
}

async function runForEach(regions: readonly Described[], command: string, { run }: Invocation): Promise<void> {
  for (const one of regions) {
    await run(command.replace(/%([1-7])/g, (_, digit: string) => fieldsOf(one)[Number(digit) - 1] ?? ''));
  }
}

function describeOne(address: Address, { session, print }: Invocation): void {
  const pointer = (value: bigint): string => formatPointer(session, value);
  const region = session.target.regionAt(address);
  if (!region) throw new InputError(`The dump lists no memory region at ${pointer(address)}.`);
  const one = regionDescriber(session.target)(region);
  const { module, detail } = one;
  const { allocation } = region;
  const named = (value: Named | undefined): string =>
    value ? `${hexDigits(value.value, 8).padEnd(17)} ${value.name}` : '<info not present at the target>';
  const rows: [label: string, text: string | undefined][] = [
    ['Usage', one.usage],
    ['Base Address', pointer(region.start)],
    ['End Address', pointer(region.end)],
    ['Region Size', `${pointer(sizeOf(one))} ${sizeInUnits(sizeOf(one))}`],
    ['State', named(one.state)],
    ['Protect', named(one.protection)],
    ['Type', named(one.type)],
    ['Allocation Base', allocation && pointer(allocation.start)],
    ['Allocation Protect', allocation && named(namedProtection(allocation.protection))],
    ['Image Path', module?.path],
    ['Module Name', module?.name],
    ['More info', module ? `lmv m ${module.name}` : detail],
    ['More info', module && `!lmi ${module.name}`],
    ['More info', module && `ln ${hex(address)}`],
  ];
  for (const [label, text] of rows) if (text) print(`${`${label}:`.padEnd(24)}${text}`);
}
