import type { ByteSource } from '../../base/byte-source';
import { FormatError, InputError } from '../../base/errors';
import { MSF2_MAGIC, MSF7_MAGIC, openMsf2, openMsf7, type Streams } from './msf';

const USE_THE_LINKERS = 'Use the PDB that the linker wrote for this build.';

const refuse = (problem: string, remedy: string) => (): never => {
  throw new InputError(problem, remedy);
};

const CONTAINERS: readonly { readonly magic: string; readonly open: (file: ByteSource) => Streams }[] = [
  { magic: MSF7_MAGIC, open: openMsf7 },
  { magic: MSF2_MAGIC, open: openMsf2 },
  {
    magic: 'Microsoft MSFZ Container',
    open: refuse('It is a compressed PDB (MSFZ), which is not supported.', USE_THE_LINKERS),
  },
  { magic: 'BSJB', open: refuse('It is a portable PDB, which describes .NET code only.', USE_THE_LINKERS) },
  { magic: 'MSCF', open: refuse('It is a CAB archive, not a PDB.', 'Unpack it first.') },
  {
    magic: 'version https://git-lfs',
    open: refuse('It is a Git LFS pointer, not a PDB.', 'Run "git lfs pull" to get the file.'),
  },
];

/** Tells the kind of file by its content. */
export function openContainer(file: ByteSource): Streams {
  if (file.size === 0) throw new InputError('The file is empty.', 'Copy or download it again.');
  const head = file.read(0, 64).toString('latin1');
  const container = CONTAINERS.find(({ magic }) => head.startsWith(magic));
  if (container) return container.open(file);
  if ([MSF7_MAGIC, MSF2_MAGIC].some((magic) => magic.startsWith(head))) throw new FormatError('the file is cut short');
  throw new InputError('It is not a PDB.', USE_THE_LINKERS);
}
