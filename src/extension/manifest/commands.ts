import { ARCHIVE_EXTENSIONS, DEBUG_TYPE, DUMP_EXTENSIONS, IN_DUMP_SESSION, MODULES_VIEW, SECTION } from './ids';

type Menu = 'explorer/context' | 'debug/variables/context' | 'view/item/context';

export interface CommandDeclaration {
  readonly title: string;
  readonly icon?: string;
  /** Absent if the Command Palette does not list the command. */
  readonly palette?: { readonly when?: string; readonly summary: string };
  readonly menus?: readonly { readonly menu: Menu; readonly when: string; readonly group: string }[];
}

export const COMMAND_CATEGORY = 'Crash Dump';

/** The `viewItem` of a row in the Modules view that has an address. */
export const MODULE_ITEM = 'module';

const OPENABLE = [...DUMP_EXTENSIONS, ...ARCHIVE_EXTENSIONS].join('|');
const ON_MODULE = `view == ${MODULES_VIEW} && viewItem == ${MODULE_ITEM}`;

export const EXTENSION_COMMANDS = {
  open: {
    title: 'Open Crash Dump…',
    palette: { summary: 'Choose a dump, or a ZIP or CAB that holds one, and debug it' },
  },
  openFile: {
    title: 'Open Crash Dump',
    menus: [
      {
        menu: 'explorer/context',
        when: `!explorerResourceIsFolder && resourceExtname =~ /^\\.(${OPENABLE})$/i`,
        group: 'navigation@30',
      },
    ],
  },
  openSample: {
    title: 'Open Sample Crash',
    palette: { summary: 'Debug the crash of a small program that comes with the extension' },
  },
  viewMemory: {
    title: 'View Memory',
    palette: { when: IN_DUMP_SESSION, summary: "Open the memory view at the selected frame's stack pointer" },
  },
  viewVariableMemory: {
    title: 'View Memory',
    menus: [
      { menu: 'debug/variables/context', when: `debugType == '${DEBUG_TYPE}' && canViewMemory`, group: '1_view' },
    ],
  },
  viewModuleMemory: {
    title: 'View Memory',
    icon: '$(file-binary)',
    menus: [
      { menu: 'view/item/context', when: ON_MODULE, group: 'inline' },
      { menu: 'view/item/context', when: ON_MODULE, group: 'navigation' },
    ],
  },
  copyModuleText: {
    title: 'Copy',
    menus: [{ menu: 'view/item/context', when: `view == ${MODULES_VIEW}`, group: 'navigation' }],
  },
  pickDump: { title: 'Pick a Crash Dump' },
} satisfies Record<string, CommandDeclaration>;

export type CommandName = keyof typeof EXTENSION_COMMANDS;

export function commandId(name: string): string {
  return `${SECTION}.${name}`;
}
