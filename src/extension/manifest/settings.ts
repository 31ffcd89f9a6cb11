import { LAUNCH_ATTRIBUTES, type ValueType } from '../../dap/launch-attributes';

export interface Setting<T> {
  readonly type: ValueType<T>;
  readonly default: unknown;
  /** Markdown. */
  readonly description: string;
}

/** Each names files to read, so a workspace that is not trusted can set none. */
export const SETTINGS = {
  symbolSearchPath: {
    type: LAUNCH_ATTRIBUTES.symbolSearchPath.type,
    default: '',
    description:
      'Folders and local symbol stores to search for every dump, with `;` between them. Those of `launch.json` come first.',
  },
  sourceFileMap: {
    type: LAUNCH_ATTRIBUTES.sourceFileMap.type,
    default: {},
    description:
      'Maps source folders of the machine that built a program to folders on this one, for every dump. Those of `launch.json` come first.',
  },
} satisfies Record<string, Setting<unknown>>;

export type SettingName = keyof typeof SETTINGS;
